"""Turns a worked example's page into a notebook that needs no other file.

Prose stays prose, each command becomes the Python call that does the same, and the first cell
that names a study writes it.
"""

import re
import shlex
from pathlib import Path

from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from ot_crackwave.models.kinds import template
from ot_crackwave.study.reading.toml import parse_setting

KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
IMPORTS = "from pathlib import Path\n\nimport ot_crackwave as cw"
COMMANDS = re.compile(r"^```sh\n(.*?)^```\n", re.S | re.M)
IMAGE = re.compile(r"!\[[^\]]*\]\([^)]*\)\n*")
LOCAL_LINK = re.compile(r"\[((?:[^\[\]`]|`[^`]*`)+)\]\((?!http)[^)]*\)")
PRINTED = "On the command line, the main part of the output is:\n\n"


def study_of(page):
    """A worked example's study lies beside its page, or else is the template of the same name."""
    file = page.with_suffix(".toml")
    return file.read_text("utf-8") if file.exists() else template(page.stem)


def python_call(command):
    _, verb, study, *flags = shlex.split(command)
    options = list(zip(flags[::2], flags[1::2], strict=True))
    if verb not in ("run", "eval") or {flag for flag, _ in options} - {
        "--set",
        "--method",
        "--out",
    }:
        raise ValueError(f"No Python call is known for: {command}")
    arguments = [repr(Path(study).name)]
    if changes := dict(parse_setting(value) for flag, value in options if flag == "--set"):
        arguments.append(repr(changes))
    if methods := [value for flag, value in options if flag == "--method"]:
        arguments.append(f"methods={methods!r}")
    # --out is left out: a notebook shows the results as their report.
    if verb == "eval":
        return f"cw.load_study({', '.join(arguments)}).model.evaluate()  # in SI units"
    return f"cw.run_study({', '.join(arguments)})"


def prose(text):
    text = LOCAL_LINK.sub(r"\1", IMAGE.sub("", text)).strip()
    text = re.sub(r" `--out` also\s+writes\s[^,]+,\s+with\s+figures\.", "", text)
    return PRINTED + text if text.startswith("```text") else text


def notebook_of(page):
    introduction, *rest = COMMANDS.split(page.read_text("utf-8"))
    writing = (
        f"study = r'''\n{study_of(page)}'''\nPath('{page.stem}.toml').write_text(study, 'utf-8');"
    )
    cells = [
        new_markdown_cell(prose(introduction)),
        new_code_cell(IMPORTS),
        new_code_cell(writing),
    ]
    for commands, text in zip(rest[::2], rest[1::2], strict=True):
        for command in commands.splitlines():
            if not command.startswith("ot-crackwave new "):
                cells.append(new_code_cell(python_call(command)))
        if text.strip():
            cells.append(new_markdown_cell(prose(text)))
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"  # in place of a random one, so that builds are alike
    return new_notebook(cells=cells, metadata={"kernelspec": KERNEL})
