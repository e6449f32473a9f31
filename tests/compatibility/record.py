"""Records what a release promises, for the tests beside it. Run it once, on that release:

    python tests/compatibility/record.py CLONE_OF_THE_RELEASE tests/compatibility/release_X_Y_Z

It uses the public API alone, and all its data are simulated.
"""

import argparse
import dataclasses
import inspect
import io
import json
import lzma
import pickle
import re
import sys
import tempfile
import tomllib
import warnings
from contextlib import chdir, redirect_stdout
from pathlib import Path

import numpy as np
import openturns as ot
import pydantic

import ot_crackwave as cw
from ot_crackwave import plots
from ot_crackwave.cli import main
from ot_crackwave.cli.arguments import parser
from ot_crackwave.models.kinds import TEMPLATES

KINDS = {
    "rod": cw.Rod,
    "beam": cw.Beam,
    "frame": cw.Frame,
    "column": cw.Column,
    "crack_growth": cw.CrackGrowth,
    "vibration_fatigue": cw.VibrationFatigue,
}
FOLDER_COMMANDS = {
    "sweep": ["run", "sweep.toml", "--json"],
    "pod": ["pod", "trials.csv", "--size", "a_mm", "--hit", "hit", "--json"],
    "plan": ["run", "plan.toml", "--json"],
    "solver": ["run", "solver.toml", "--model", "strip=solver.py:solve", "--json"],
}
SOLVER = "def solve(load, thickness):\n    return load / (0.1 * thickness)\n"


def printed(*arguments):
    with redirect_stdout(io.StringIO()) as out:
        assert main([str(argument) for argument in arguments]) == 0
    return out.getvalue()


def arguments_of(function):
    """Each argument's name, kind and default, in order."""
    return [
        [name, one.kind.name, None if one.default is one.empty else repr(one.default)]
        for name, one in inspect.signature(function).parameters.items()
        if name != "self"
    ]


def members_of(kind):
    """The methods, properties and fields of a class that are ours and public."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("ot_crackwave")]
    found = {}
    for name, member in (item for base in reversed(ours) for item in vars(base).items()):
        if not name.startswith(("_", "model_")) and inspect.isfunction(member):
            found[name] = arguments_of(member)
        elif not name.startswith("_") and isinstance(member, property):
            found[name] = []
    if dataclasses.is_dataclass(kind):
        found |= {field.name: [] for field in dataclasses.fields(kind)}
    return found


def keywords_of(kind):
    """Each keyword's default; None if it is required."""
    if not issubclass(kind, pydantic.BaseModel):
        return {}
    return {
        name: None if field.is_required() else repr(field.get_default(call_default_factory=True))
        for name, field in kind.model_fields.items()
    }


def surface():
    """Every public name, argument, flag and key."""
    named = {name: getattr(cw, name) for name in cw.__all__}
    named |= {f"plots.{name}": getattr(plots, name) for name in plots.__all__}
    classes = {name: one for name, one in named.items() if isinstance(one, type)}
    (commands,) = (x for x in parser()._actions if isinstance(x, argparse._SubParsersAction))
    return {
        "functions": {name: arguments_of(named[name]) for name in named if name not in classes},
        "members": {name: members_of(kind) for name, kind in classes.items()},
        "keywords": {name: keywords_of(kind) for name, kind in classes.items()},
        "flags": {
            name: {
                " ".join(action.option_strings) or action.metavar: {
                    "required": action.required,
                    "choices": list(action.choices or ()),
                }
                for action in command._actions
            }
            for name, command in commands.choices.items()
        },
        "schema": json.loads(printed("schema")),
    }


def manual(clone):
    """Its code blocks, by language and page."""
    pages = {page.name: page.read_text("utf-8") for page in sorted(clone.glob("docs/*.md"))}
    pages["README.md"] = (clone / "README.md").read_text("utf-8")
    return {
        language: {
            name: blocks
            for name, text in pages.items()
            if (blocks := re.findall(rf"^```{language}\n(.*?)^```", text, re.S | re.M))
        }
        for language in ("python", "toml", "sh")
    }


def examples(clone):
    templates = {name: printed("new", name) for name in TEMPLATES if name != "external"}
    return manual(clone) | {"templates": templates}


def models():
    """Each with the inputs and outputs of a function of it. They reach every kind of kernel."""
    studies = {kind: tomllib.loads(printed("new", kind)) for kind in KINDS}
    found = {}
    for kind, study in studies.items():
        model = KINDS[kind](**study["model"])
        found[kind] = model, list(study["inputs"]), [study["failure"]["output"]]
    beam, frame, growth = (found[kind][0] for kind in ("beam", "frame", "crack_growth"))
    # A long wave needs few frequencies, which keeps the files small.
    rod = found["rod"][0].with_changes({"burst.frequency": 2e3, "loss_factor": 0.05})
    found["rod"] = rod, *found["rod"][1:]
    formula = cw.Formula(
        outputs={"margin": "min(r, 2 * pi * q) - s^2 / e_", "other": "v0 + 1"},
        values={"r": 5.0, "q": 0.7, "s": 2.0, "v0": 3.0},
    )
    plate = {"geometry": "edge", "width": 0.1, "initial_crack": 0.002, "critical_crack": 0.02}
    history = cw.StressHistory(values=[0, 90, 20, 70, 10], unit="MPa", time_step=0.1)
    spectrum = cw.Spectrum(psd=50.0, unit="MPa^2/Hz", cutoff=30.0)
    pulse = cw.SampledForce(values=np.diff(np.hanning(20)), time_step=1e-4)
    finite = {"right_end": "free", "left_end": "clamped", "theory": "timoshenko", "modes": 2}
    variants = {
        "formula": (formula, ["s", "v0"], ["margin"]),
        "modes": (beam.with_changes(finite), ["height"], ["natural_frequency.2"]),
        "pulse": (rod.with_changes({"burst": None, "force": pulse}), ["length"], None),
        "love": (rod.with_changes({"theory": "love"}), ["density"], ["echo_rms"]),
        "series": (frame.with_changes({"solver": "series"}), found["frame"][1][:1], None),
        "stiffness": (frame, ["young_modulus"], found["frame"][2]),
        "history": (
            cw.CrackGrowth(**plate, paris=growth.paris, stress_history=history),
            ["paris.exponent"],
            None,
        ),
        "spectrum": (
            cw.CrackGrowth(**plate, paris=growth.paris, stress_psd=spectrum),
            ["stress_psd.scale"],
            None,
        ),
    }
    return found | variants | models_of_jobs()


def models_of_jobs():
    """Those of the templates for whole jobs, and the laws, loads and solver that they leave out."""
    found = {}
    for name in ("fracture", "flaw", "chain", "bridge", "bracket", "flights", "two-spans"):
        study = cw.load_study(tomllib.loads(printed("new", name)))
        found[name] = study.model, list(study.distribution.getDescription()), None
    units = {"length_unit": "m", "intensity_unit": "MPa sqrt(m)"}
    nasgro = cw.Nasgro(
        coefficient=1e-11,
        exponent=3,
        p=0.5,
        q=0.5,
        threshold=2e6,
        threshold_coefficient=1,
        toughness=60e6,
        constraint=2,
        flow_stress_ratio=0.3,
        **units,
    )
    blocks = {"rows": [[120, 1], [60, 30]], "unit": "MPa"}
    corner = cw.CrackGrowth(
        geometry="corner",
        thickness=0.02,
        width=0.1,
        aspect_ratio=1.0,
        initial_crack=0.002,
        critical_crack=0.01,
        nasgro=nasgro,
        stress_blocks=blocks,
        stress_ratio=0.1,
    )
    solver = cw.External(ot.SymbolicFunction(["f", "a"], ["f / a"]), values={"f": 2.0, "a": 4.0})
    return found | {"nasgro": (corner, ["initial_crack"], None), "external": (solver, ["a"], None)}


def results(model):
    """Objects that the API returns, each with a number to know it by."""
    rng = np.random.default_rng(0)
    sizes = np.linspace(1, 9, 40)
    inputs = ot.RandomVector(ot.Normal(1))
    margin = ot.CompositeRandomVector(ot.SymbolicFunction(["x"], ["2 - x"]), inputs)
    counts = [rng.uniform(1e5, 2e5) * (1 - sizes**-power) for power in (0.6, 0.7, 0.8, 0.9)]
    bar = cw.Beam(**model.model_dump(exclude_none=True) | {"right_end": "free"})
    growth = models()["history"][0]

    def event(value):
        return ot.ThresholdEvent(margin, ot.Less(), value)

    return {
        "Estimate": cw.estimate(event(0.0), "form"),
        "Design": cw.design(event, 0.99, (-2.0, 2.0), "form"),
        "Fits": cw.fit(rng.gumbel(10, 2, 12)),
        "Detection": cw.detection_from_hits(sizes, sizes + rng.normal(0, 2, 40) > 5),
        "Calibration": cw.calibrate_paris(growth, [(sizes / 1e3, own) for own in counts]),
        "Identification": cw.identify(bar, ratios=[0.999, 0.99, 0.995, 0.992], steps=50),
        "Results": cw.run_study(tomllib.loads(printed("new", "formula")), methods=["form"]),
        "dirlik": cw.dirlik([1.0, 1.0, 1.2, 2.0]),
        "skew_normal": cw.skew_normal(1.0, 2.0, 3.0),
        "parameters": dict(growth.parameters),
        "history": growth.history(),
        "assembly": model.assemble([1e3]),
        "reference_cracks": models()["series"][0].reference_cracks(),
    }


def save_objects(folder):
    folder.mkdir()
    expected, study = {}, ot.Study()

    def keep(name, data):
        (folder / f"{name}.xz").write_bytes(lzma.compress(data))

    for name, (model, inputs, outputs) in models().items():
        function = cw.function(model, inputs, outputs)
        point = [1.01 * model.parameters[path].value or 0.5 for path in inputs]
        expected[name] = {
            "model": model.model_dump(mode="json", exclude_none=True),
            "description": list(function.getDescription()),
            "point": point,
            "value": list(function(point)),
            "gradient": np.array(function.gradient(point)).tolist(),
        }
        keep(f"{name}.pickle", pickle.dumps((model, function)))
        if name in ("column", "formula", "modes", "crack_growth", "chain", "flaw", "bracket"):
            study.add(name, function)
    beam = models()["beam"][0].with_changes({"duration": 0.001})
    field = cw.field_function(beam, ["height"], "velocity", 5e-5)
    expected["field"] = {"point": [0.031], "value": np.ravel(field([0.031])).tolist()}
    keep("field.pickle", pickle.dumps(field))
    study.add("field", field)
    keep("results.pickle", pickle.dumps(results(beam)))
    with tempfile.TemporaryDirectory() as scratch:
        study.setStorageManager(ot.XMLStorageManager(f"{scratch}/study.xml"))
        study.save()
        keep("study.xml", Path(scratch, "study.xml").read_bytes())
    (folder / "expected.json").write_text(json.dumps(expected) + "\n")


def save_folders(folder):
    """What --out wrote, without the page and the spreadsheet, which are made from it."""
    folder.mkdir()
    with chdir(folder):
        sweep = '\n[sweep]\n"model.length" = [3.0, 3.2]\n'
        Path("sweep.toml").write_text(printed("new", "column") + sweep)
        rng, sizes = np.random.default_rng(0), np.linspace(1, 9, 33)
        trials = np.c_[sizes, sizes + rng.normal(0, 2, 33) > 5]
        np.savetxt("trials.csv", trials, "%g", ",", header="a_mm,hit", comments="")
        Path("plan.toml").write_text(printed("new", "inspected") + "samples = 5000\n")
        Path("solver.toml").write_text(printed("new", "external"))
        Path("solver.py").write_text(SOLVER)
        for name, command in FOLDER_COMMANDS.items():
            printed(*command, "--out", name)
            for made in ("report.html", "results.csv", ".lock"):
                Path(name, made).unlink()


def save_results(folder):
    """Those of studies whose results have the fields that a sweep's lack."""
    quick = {"methods": {"form": {}}}
    design = {"parameter": "model.membrane_stress", "reliability": 0.999}
    studies = {name: tomllib.loads(printed("new", name)) for name in ("flaw", "chain", "flights")}
    studies["flaw"] |= quick | {"design": design | {"lower": "50 MPa", "upper": "200 MPa"}}
    studies["chain"] |= quick | {"failure_curve": {"samples": 1000, "outputs": ["crack.cycles"]}}
    studies["flights"]["inspections"] |= {"samples": 2000, "interval": 4000}
    del studies["flights"]["inspections"]["target_hazard"]
    for name, study in studies.items():
        (folder / f"{name}.json").write_text(json.dumps(cw.run_study(study)) + "\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore", cw.CrackwaveWarning)
    clone, target = (Path(argument).resolve() for argument in sys.argv[1:])
    (target / "api").mkdir(parents=True)
    for name, content in (("surface", surface()), ("examples", examples(clone))):
        (target / "api" / f"{name}.json").write_text(json.dumps(content) + "\n")
    save_objects(target / "saved")
    save_folders(target / "folders")
    save_results(target)
