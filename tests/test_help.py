"""What help() shows: every keyword's meaning, and docstrings whose examples run."""

import doctest
import inspect
import json
import pydoc
import tomllib

import openturns as ot
import pytest
from matplotlib import pyplot
from specimens import BEAM, PLATE, PORTAL

import ot_crackwave as cw
from ot_crackwave import plots
from ot_crackwave.models import kinds
from ot_crackwave.validation import Description

PUBLIC = {name: getattr(cw, name) for name in cw.__all__}
FUNCTIONS = {name: one for name, one in PUBLIC.items() if inspect.isfunction(one)}
DESCRIPTIONS = [x for x in PUBLIC.values() if isinstance(x, type) and issubclass(x, Description)]
METHODS = [
    cw.Beam.evaluate,
    cw.Beam.with_changes,
    cw.Beam.intact,
    cw.Beam.frequency_response,
    cw.Beam.time_history,
    cw.Beam.element_stiffness,
    cw.Beam.throw_off_stiffness,
    cw.Beam.assemble,
    cw.Frame.reference_cracks,
    cw.CrackGrowth.history,
    cw.VibrationFatigue.history,
    cw.VibrationFatigue.linear_system,
    cw.LinearSystem.spectral_moments,
    cw.Fits.to_dict,
]


def check_docstring(function, names):
    text = inspect.getdoc(function)
    arguments = [name for name in inspect.signature(function).parameters if name != "self"]
    assert [name for name in arguments if f"{name}: " not in text] == []
    assert "\nReturns:\n" in text
    example = doctest.DocTestParser().get_doctest(text, names, function.__name__, None, 0)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("function", [*FUNCTIONS.values(), *METHODS], ids=lambda x: x.__qualname__)
def test_a_function_gives_its_arguments_its_result_and_an_example(function, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    check_docstring(function, {"cw": cw, "ot": ot})


@pytest.fixture(scope="module")
def things_to_draw():
    study = tomllib.loads(kinds.template("crack_growth"))
    plan = {"horizon": 1e6, "interval": 2e5, "samples": 500}
    plan["detection"] = {"a50": 2.0, "a90": 4.0, "size_unit": "mm"}
    analyses = {"inspections": plan, "sensitivity": {"samples": 100}}
    column = tomllib.loads(kinds.template("column"))
    column["sweep"] = {"model.length": [2.5, 3.0], "model.load": [1e5, 1.2e5]}
    bar = BEAM.with_changes({"right_end": "free"})
    return {
        "plots": plots,
        "beam": BEAM,
        "frame": PORTAL,
        "plate": PLATE,
        "results": cw.run_study(study | analyses, methods=["form", "monte_carlo"]),
        "swept": cw.run_study(column, methods=["form"]),
        "fits": cw.fit([31.0, 35.5, 36.0, 38.2, 40.1, 41.0, 47.3]),
        "found": cw.identify(bar, ratios=[0.999, 0.99, 0.995, 0.992], steps=50),
        "curve": cw.detection_from_hits(range(1, 9), [0, 0, 0, 1, 0, 1, 1, 1]),
    }


@pytest.mark.slow
@pytest.mark.parametrize("name", plots.__all__)
def test_a_figure_does_too(name, things_to_draw):
    pyplot.switch_backend("agg")
    check_docstring(getattr(plots, name), things_to_draw)
    assert pyplot.gcf().axes[0].has_data()
    pyplot.close("all")


@pytest.mark.parametrize("kind", DESCRIPTIONS, ids=lambda kind: kind.__name__)
def test_help_lists_every_keyword_with_its_meaning(kind):
    shown = pydoc.render_doc(kind, renderer=pydoc.plaintext)
    assert list(inspect.signature(kind).parameters)[: len(kind.model_fields)] == list(
        kind.model_fields
    )
    for name, field in kind.keywords().items():
        assert any(name in line and field.description in line for line in shown.splitlines())


def test_every_key_of_a_study_has_its_meaning_in_the_schema(cli):
    schema = json.loads(cli("schema").out)
    for table in (schema, *schema["$defs"].values()):
        assert "Keywords:" not in table.get("description", "")
        assert all(key["description"] for key in table.get("properties", {}).values())
    assert schema["$defs"]["Beam"]["properties"]["density"]["description"] in cw.Beam.__doc__
