"""Each number of each template is changed in turn: something moves, or the user is told."""

import re
import tomllib

import numpy as np
import pytest
import tomli_w
from specimens import BEAM, HANDBOOK, PLATE, PORTAL, ROD, chain, models_for

import ot_crackwave as cw
from ot_crackwave.models import kinds
from ot_crackwave.quantities import has_a_unit
from ot_crackwave.study.reading.model_tables import MODEL_TABLES, parameter_at

FEW_SAMPLES = 64
ANY_FAILURE = {"output": "cycles", "below": 1e3}
READ_AT_ONCE = (*MODEL_TABLES, "fields", "inputs", "correlation", "failure")
#: Their analyses take seconds, and lighter templates or other tests have those keys too.
HEAVY = (
    "bridge",
    "bracket",
    "two-spans",
    "monopile",
    "algorithms",
    "uneven-beam",
    "jacket",
    "pipeline",
)


def numbers_in(value, path=()):
    if isinstance(value, dict | list):
        # Of a long table, its last rows stand for all.
        items = value.items() if isinstance(value, dict) else list(enumerate(value))[-4:]
        for key, item in items:
            yield from numbers_in(item, (*path, key))
    elif type(value) in (int, float) or (has_a_unit(value) and path[-1] != "title"):
        yield path, value


def changed(table, path, value):
    own = table.copy()
    own[path[0]] = changed(table[path[0]], path[1:], value) if path[1:] else value
    return own


def others_than(value, rng):
    """Near values first, then far ones, since a limit may be slack."""
    factor = rng.uniform(0.85, 0.95)
    for scale in (factor, 1 / factor, factor / 3, 3 / factor):
        if isinstance(value, str):
            number, unit = value.split(maxsplit=1)
            yield f"{float(number) * scale or 1 - factor} {unit}"
        else:
            yield round(value * scale) + 1 if type(value) is int else value * scale or 1 - factor


def outcome(study, table, name):
    """What the numbers of that table should move."""
    if table in READ_AT_ONCE:
        loaded = cw.load_study({"failure": ANY_FAILURE} | study, models=models_for(name))
        if table in MODEL_TABLES:
            return loaded.model.evaluate()
        if table == "fields":
            return list(loaded.function([0.5] * loaded.distribution.getDimension()))
        return repr(loaded.distribution), table == "failure" and repr(loaded.event.getThreshold())
    asked = {*MODEL_TABLES, "inputs", "correlation", "seed", table}
    asked |= {"failure", "methods"} if table in ("methods", "sweep", "design", "given") else set()
    own = {key: x for key, x in study.items() if key in asked}
    found = cw.run_study(own, models=models_for(name))
    rows = repr([rows for key, rows in found.items() if key != "study"])
    return re.sub(r"'seconds': [^,}]*", "", rows)


def quick(study):
    for path, _ in list(numbers_in(study)):
        study = changed(study, path, FEW_SAMPLES) if path[-1] == "samples" else study
    if "inspections" in study:
        study["inspections"]["samples"] = 8 * FEW_SAMPLES
    return study


def idle_numbers(study, name):
    rng, before = np.random.default_rng(0), {}

    def moves(path, value):
        try:
            return outcome(changed(study, path, value), path[0], name) != before[path[0]]
        except cw.InputError:
            return False

    for path, value in numbers_in(study):
        if path == ("seed",) or (name in HEAVY and path[0] not in READ_AT_ONCE):
            continue
        if path[1:3] == ("residual_profile", "rows") and path[3] > 1:  # beyond the nominal crack
            continue
        if path[0] not in before:
            before[path[0]] = outcome(study, path[0], name)
            assert not moves(path, value)
        if not any(moves(path, other) for other in others_than(value, rng)):
            yield ".".join(map(str, path))


def is_named(path, study, cli, tmp_path):
    (tmp_path / "a.toml").write_text(tomli_w.dumps(study))
    done = cli("check", tmp_path / "a.toml")
    said = " ".join((done.out + done.err).split())
    return f"{path} has no effect" in said or path in said.partition("No nominal output moves")[2]


@pytest.mark.long
@pytest.mark.filterwarnings("ignore::ot_crackwave.errors.CrackwaveWarning")
@pytest.mark.slow
@pytest.mark.parametrize("name", kinds.TEMPLATES)
def test_every_number_of_a_template_matters(name, cli, tmp_path):
    study = quick(tomllib.loads(kinds.template(name)))
    if "cases" in study:  # its first row stands for all
        row = cw.load_study(study).cases[0].values
        study["model"] |= {parameter_at(path): value for path, value in row.items()}
        del study["cases"]
    for path in idle_numbers(study, name):
        assert is_named(parameter_at(path) or path, study, cli, tmp_path), path


NASGRO = {"coefficient": 1e-11, "exponent": 3, "p": 0, "q": 0, "threshold": 2e6, **HANDBOOK}
NASGRO |= {"threshold_coefficient": 0.1, "constraint": 2, "flow_stress_ratio": 0.3}
MODAL = {"burst": None, "right_end": "clamped", "modes": 2}
WITH_IDLE_KEYS = {
    "poisson_ratio": (ROD, {"poisson_ratio": 0.33}),
    "sensor_position": (BEAM, MODAL | {"sensor_position": 2.0}),
    "young_modulus": (BEAM, MODAL | {"segments": {"all": {"young_modulus": 1e11}}}),
    "masses.m.mass": (PORTAL, {"density": 7850.0, "masses": {"m": {"node": "A", "mass": 3.0}}}),
    "sections.x.diameter": (PORTAL, {"sections": {"x": {"shape": "round", "diameter": 0.1}}}),
    "stress_range_quantile": (chain(1), {"stress_range_quantile": 0.7}),
    "nasgro.threshold_coefficient": (PLATE, {"paris": None, "nasgro": NASGRO, "stress_ratio": 0.1}),
}


@pytest.mark.parametrize("path", WITH_IDLE_KEYS)
def test_a_number_that_changes_nothing_is_named(path, cli, tmp_path):
    model, changes = WITH_IDLE_KEYS[path]
    table = model.with_changes(changes).model_dump(exclude_none=True)
    assert is_named(path, {"model": table}, cli, tmp_path)


def test_a_value_that_a_link_replaces_is_named(cli, tmp_path):
    model = PLATE.model_dump(exclude_none=True)
    study = {"model": model, "variables": {"s": 9e7}, "links": {"stress_range": "s"}}
    assert is_named("stress_range", study, cli, tmp_path)
