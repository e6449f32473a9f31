"""Every name, argument, flag, key and example of a release keeps working."""

import json
import tomllib
from pathlib import Path

import numpy as np
import pytest
from compatibility.record import manual, surface
from examples import check_study_fragment, run_commands, run_script

import ot_crackwave as cw

ROOT = Path(__file__).parents[2]
RELEASES = sorted(Path(__file__).parent.glob("*/api"))
LOOSER_IF = {"maximum": max, "exclusiveMaximum": max, "maxItems": max, "maxLength": max}
LOOSER_IF |= {"minimum": min, "exclusiveMinimum": min, "minItems": min, "minProperties": min}


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text())


def examples(language):
    """Without those that stand unchanged in today's manual, which its own tests run."""
    today = manual(ROOT).get(language, {})
    return [
        pytest.param(blocks, id=f"{release.parent.name}/{page}")
        for release in RELEASES
        for page, blocks in recorded(release, "examples")[language].items()
        if blocks != today.get(page) and page != "contributing.md"  # whose protocols may change
    ]


@pytest.fixture(scope="module", params=RELEASES, ids=lambda release: release.parent.name)
def then_and_now(request):
    return recorded(request.param, "surface"), json.loads(json.dumps(surface()))


def check_arguments(old, new):
    """Old calls mean what they did: the same places and defaults, and nothing new is required."""
    places = [argument for argument in old if argument[1].startswith("POSITIONAL")]
    assert new[: len(places)] == places
    assert [argument for argument in old if argument not in new] == []
    assert all(
        default is not None or kind.startswith("VAR")
        for name, kind, default in new
        if [name, kind, default] not in old
    )


def test_functions(then_and_now):
    old, new = (api["functions"] for api in then_and_now)
    for name, arguments in old.items():
        check_arguments(arguments, new[name])


def test_methods_and_fields(then_and_now):
    old, new = (api["members"] for api in then_and_now)
    for kind, members in old.items():
        for name, arguments in members.items():
            check_arguments(arguments, new[kind][name])


def test_keywords_keep_their_defaults(then_and_now):
    old, new = (api["keywords"] for api in then_and_now)
    for kind, keywords in old.items():
        for name, default in keywords.items():
            assert name in new[kind] and default in (None, new[kind][name]), (kind, name)
        assert all(name in keywords for name, default in new[kind].items() if default is None)


def test_flags(then_and_now):
    old, new = (api["flags"] for api in then_and_now)
    for command, flags in old.items():
        for flag, was in flags.items():
            now = new[command][flag]
            assert now["required"] <= was["required"]
            assert not now["choices"] or set(now["choices"]) >= set(was["choices"] or [None])
        assert all(flag in flags for flag, now in new[command].items() if now["required"])


def accepts_as_much(old, new):
    """Whether the schema `new` allows all that `old` did, with the same defaults and units."""
    old_options, new_options = (one.get("anyOf") or one.get("oneOf") for one in (old, new))
    if "properties" not in old and (old_options or new_options):
        # A key's default and unit stand beside its options, and not within them.
        beside = {key: old[key] for key in ("default", "unit") if key in old}
        alone = {key: was for key, was in old.items() if key not in beside}
        return all(
            any(accepts_as_much(was, now) for now in new_options or [new])
            for was in old_options or [alone]
        ) and all(new.get(key) == was for key, was in beside.items())
    for key, was in old.items():
        now = new.get(key)
        if key in ("properties", "$defs"):
            holds = all(name in now and accepts_as_much(was[name], now[name]) for name in was)
        elif key in ("items", "additionalProperties") and isinstance(was, dict):
            holds = now is None or accepts_as_much(was, now)
        elif key in LOOSER_IF:
            holds = now is None or LOOSER_IF[key](was, now) == now
        elif key == "type":
            holds = set(np.ravel(was)) <= set(np.ravel(now))
        elif key == "prefixItems":
            holds = len(was) == len(now) and all(map(accepts_as_much, was, now))
        elif key == "anyOf":
            holds = now is None or all(option in now for option in was)
        elif key == "enum":
            holds = set(was) <= set(now)
        else:
            holds = key in ("description", "required") or was == now
        if not holds:
            return False
    return set(new.get("required", ())) <= set(old.get("required", ()))


def test_keys_of_study_files(then_and_now):
    old, new = (api["schema"] for api in then_and_now)
    tables = old["$defs"].items()
    assert [name for name, was in tables if not accepts_as_much(was, new["$defs"][name])] == []
    assert accepts_as_much(old, new)


@pytest.mark.parametrize("change", [{"maximum": 3}, {"default": 2}, {"type": "string"}])
def test_a_narrower_key_would_be_noticed(change):
    key = {"type": "number", "maximum": 5, "default": 1}
    assert accepts_as_much({"properties": {"a": key}}, {"properties": {"a": key, "b": key}})
    assert not accepts_as_much({"properties": {"a": key}}, {"properties": {"a": key | change}})


@pytest.mark.parametrize("blocks", examples("python"))
def test_python_examples(blocks, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_script(blocks, capsys)


@pytest.mark.parametrize("blocks", examples("toml"))
def test_toml_examples(blocks):
    for text in blocks:
        check_study_fragment(text)


@pytest.mark.parametrize("blocks", examples("sh"))
def test_shell_examples(blocks, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_commands(blocks, cli)


@pytest.mark.slow
@pytest.mark.parametrize("text", examples("templates"))
def test_templates(text):
    study = tomllib.loads(text)
    if "failure" not in study:
        study["inspections"]["samples"] = 2000
        (row,) = cw.run_study(study)["inspections"]
        assert 0 < row["outputs"]["cycles"]["with_inspections"]["probability"][-1] < 1
        return
    (row,) = cw.run_study(study, methods=["form"])["results"]
    assert 0 < row["probability"] < 1
