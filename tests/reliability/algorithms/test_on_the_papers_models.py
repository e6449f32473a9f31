import openturns as ot
import pytest
from specimens import BEAM, DEPTH, ROD, event_of, is_consistent, lognormal, output

import ot_crackwave as cw
from ot_crackwave.reliability.methods import ALGORITHMS


def beam_event(name, mean, cov):
    laws = [lognormal(mean, cov), lognormal(2, 0.06), lognormal(210e9, 0.01), lognormal(0.03, 0.06)]
    inputs = [DEPTH, "cracks.main.position", "young_modulus", "height"]
    threshold = output(BEAM.with_changes({DEPTH: 0.3}), name)
    return event_of(cw.function(BEAM, inputs, [name]), laws, ot.Greater, threshold)


@pytest.mark.parametrize(
    ("name", "mean", "cov", "beta", "probability"),
    [
        ("acceleration_rms", 0.10, 0.10, -0.0092, 0.5037),
        ("echo_rms", 0.10, 0.31, 3.7562, 8.60e-5),
        ("echo_rms", 0.18, 0.16, 3.2279, 6.18e-4),
        ("echo_rms", 0.22, 0.16, 1.9883, 2.324e-2),
        ("echo_rms", 0.26, 0.06, 2.1431, 1.589e-2),
        ("echo_rms", 0.28, 0.31, 0.3748, 0.3537),
    ],
)
def test_beam_references(name, mean, cov, beta, probability):
    event = beam_event(name, mean, cov)
    form = cw.estimate(event, "form")
    assert (form.status, form.beta) == ("ok", pytest.approx(beta, abs=3e-4))
    assert cw.estimate(event, "sorm").probability == pytest.approx(probability, rel=0.004)
    assert is_consistent(
        cw.estimate(event, "importance_sampling", samples=2000, seed=1), probability, 0.002
    )


@pytest.mark.slow
@pytest.mark.parametrize("method", [name for name, entry in ALGORITHMS.items() if entry.samples])
def test_every_sampling_method_on_the_beam(method):
    samples = {"directional": 60, "line_sampling": 25, "active_learning": None}.get(method, 8000)
    found = cw.estimate(beam_event("echo_rms", 0.22, 0.16), method, samples=samples, seed=1)
    assert is_consistent(found, 2.324e-2, 0.002)


def test_severed_sections_are_counted_over_all_blocks():
    event = event_of(
        cw.function(BEAM, [DEPTH], ["echo_rms"]), [ot.Uniform(0.5, 1.5)], ot.Greater, 0
    )
    found = cw.estimate(event, "latin_hypercube", samples=320, seed=1)
    assert found.status == "ok"
    assert found.warnings[-1].startswith("160 points had cracks.main right through the section")


@pytest.mark.parametrize(
    ("ratio", "tails"),
    [
        (0.16, [1.455523e-3, 6.511597e-2, 2.101105e-1]),
        (0.17, [1.506221e-9, 1.395575e-3, 6.132406e-2]),
        (0.18, [3.135780e-19, 3.954370e-6, 1.124368e-2]),
    ],
)
def test_rod_references(ratio, tails):
    function = cw.function(ROD, ["cracks.main.flexibility"], ["damage_index"])
    threshold = output(ROD.with_changes({DEPTH: ratio}), "damage_index")
    for cov, tail in zip((0.05, 0.1, 0.2), tails, strict=True):
        law = cw.maximum_entropy_gamma(ROD.parameters["cracks.main.flexibility"].value, cov)
        found = cw.estimate(event_of(function, [law], ot.Greater, threshold), "form")
        assert (found.status, found.probability) == ("ok", pytest.approx(tail, rel=1e-4, abs=0))


@pytest.mark.parametrize("surrogate", ["linear", "quadratic"])
@pytest.mark.parametrize("method", ["form", "monte_carlo"])
def test_a_surface_that_chases_remote_failure_off_the_member(studies, surrogate, method):
    changes = {
        "model.cracks.main.depth_ratio": 0.18,
        "inputs.cracks.main.depth_ratio.cov": 0.01,
        "methods": {method: {"surrogate": surrogate}},
    }
    (row,) = cw.run_study(studies / "beam" / "beam.toml", changes)["results"]
    assert row["error"] is None and (row["probability"] or 0) < 1e-12
