"""The papers' rod and beam, random members, and small events."""

import numpy as np
import openturns as ot

import ot_crackwave as cw

DEPTH = "cracks.main.depth_ratio"
STEEL = {"young_modulus": 210e9, "density": 7850.0}

ROD = cw.Rod(
    length=4.0,
    width=0.02,
    height=0.02,
    **STEEL,
    loss_factor=0.001,
    left_end="clamped",
    right_end="infinite",
    cracks={"main": cw.Crack(position=2.4, depth_ratio=0.15)},
    burst=cw.Burst(frequency=100e3, cycles=10, amplitude=10.0),
)
BEAM = cw.Beam(
    length=4.0,
    width=0.01,
    height=0.03,
    **STEEL,
    loss_factor=0.01,
    left_end="free",
    right_end="infinite",
    duration=0.01,
    cracks={"main": cw.Crack(position=2.0, depth_ratio=0.22)},
    burst=cw.Burst(frequency=15e3, cycles=5, amplitude=100.0),
)
ENDS = ["free", "clamped", "pinned", "infinite"]


def output(model, name):
    return model.evaluate([name])[name]


def random_member(seed):
    """Any ends, up to three cracks and two segments, with the force and sensor anywhere."""
    rng = np.random.default_rng(seed)
    length = rng.uniform(0.5, 2)
    cuts = np.sort(rng.uniform(0, length, 4))
    segments = {
        "a": cw.Segment(start=cuts[0], end=cuts[1], height=0.03, loss_factor=0.03),
        "b": cw.Segment(start=cuts[2], young_modulus=70e9, density=2700.0, width=0.03),
    }
    return [cw.Rod, cw.Beam][seed % 2](
        length=length,
        width=0.02,
        height=0.02,
        **STEEL,
        loss_factor=0.01,
        left_end=ENDS[seed // 2 % 4],
        right_end=ENDS[seed // 8 % 4],
        force_position=rng.uniform(0, length),
        sensor_position=rng.uniform(0, length),
        cracks={
            f"c{i}": cw.Crack(position=rng.uniform(0, length), depth_ratio=rng.uniform(0.05, 0.7))
            for i in range(rng.integers(1, 4))
        },
        segments=dict(list(segments.items())[: rng.integers(3)]),
        burst=cw.Burst(frequency=[40e3, 6e3][seed % 2], cycles=5, window="hann"),
    )


def event_of(function, laws, operator=ot.Less, threshold=0.0):
    joint = ot.JointDistribution(laws) if isinstance(laws, list) else laws
    return ot.ThresholdEvent(
        ot.CompositeRandomVector(function, ot.RandomVector(joint)), operator(), threshold
    )


def formula_event(formula, laws):
    """The formula, in x1, x2, ..., is negative."""
    size = len(laws) if isinstance(laws, list) else laws.getDimension()
    return event_of(ot.SymbolicFunction([f"x{i + 1}" for i in range(size)], [formula]), laws)


def lognormal(mean, cov):
    return ot.LogNormalMuSigma(mean, cov * mean).getDistribution()


def is_consistent(estimate, reference, rounding=0.0):
    """Within twice the 95 % interval, which a correct method misses once in 10,000 seeds."""
    lower, upper = (2 * end - estimate.probability for end in estimate.interval)
    return lower - rounding * reference <= reference <= upper + rounding * reference


PORTAL = cw.Frame(
    young_modulus=210e9,
    plane="strain",
    width=0.1,
    height=0.2,
    nodes={"A": (0, 3), "B": (0, 0), "C": (4, 3), "D": (4, 0)},
    supports={"B": "fixed", "D": "fixed"},
    members={
        "left": cw.Member(start="A", end="B"),
        "top": cw.Member(start="A", end="C"),
        "right": cw.Member(start="C", end="D"),
    },
    cracks={
        f"c{i}": cw.Crack(member=member, depth_ratio=0.3, position_ratio=0.9)
        for i, member in enumerate(("left", "top", "right"), 1)
    },
    loads={"wind": cw.Load(node="A", fx=50e3)},
)
PORTAL_RANGES = {
    f"cracks.c{i}.{key}": span
    for key, span in (("depth_ratio", (0, 0.6)), ("position_ratio", (0.8, 1)))
    for i in (1, 2, 3)
}


def portal_sample(size):
    law = ot.JointDistribution([ot.Uniform(*span) for span in PORTAL_RANGES.values()])
    return ot.LowDiscrepancyExperiment(ot.SobolSequence(), law, size, True).generate()


def chain(plates, **changes):
    """The fatigue paper's, with unit masses and plates."""
    plate = cw.Plate(
        mass=1,
        stiffness=(20 * np.pi) ** 2,
        width=1,
        thickness=1,
        initial_crack=0.01,
        critical_crack=0.1,
    )
    model = cw.VibrationFatigue(
        plates={f"p{i + 1}": plate for i in range(plates)},
        damping_ratio=0.05,
        excitation=cw.Spectrum(psd=0.04 * np.pi, cutoff=30),
        paris=cw.Paris(coefficient=1.03e-12, exponent=3.89, per="second"),
    )
    return model.with_changes(changes)


HANDBOOK = {"length_unit": "m", "intensity_unit": "MPa sqrt(m)"}
IN_MM = {"length_unit": "mm", "intensity_unit": "MPa sqrt(mm)"}
WELD = cw.CrackGrowth(
    geometry="surface",
    thickness="30 mm",
    width="300 mm",
    attachment_length="80 mm",
    initial_crack="0.15 mm",
    aspect_ratio=0.62,
    critical_crack="20 mm",
    stress_weibull={"shape": 0.8, "scale": 0.3 * 25.65595e6},
    paris={"constants": "bs7910_air_high_r"},
)
PLATE = cw.CrackGrowth(
    geometry="constant",
    initial_crack=1e-3,
    critical_crack=1e-2,
    stress_range=100e6,
    paris=cw.Paris(coefficient=1e-11, exponent=3, **HANDBOOK),
)


def models_for(kind):
    """What a template needs beside itself."""
    return (
        {"solver": lambda load, thickness: load / (0.1 * thickness)} if kind == "external" else {}
    )
