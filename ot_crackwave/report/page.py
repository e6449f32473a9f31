"""Results as one HTML page that needs no other file, no script and no network."""

import base64
import io
import math
import warnings
from dataclasses import replace
from typing import Any

import jinja2
import matplotlib.style
import tomli_w
from matplotlib.figure import Figure

from ot_crackwave.display import style
from ot_crackwave.display.blocks import PAGE_WIDTH, Picture, Subheading, Table
from ot_crackwave.errors import AnalysisError, InputError
from ot_crackwave.remarks import collected_warnings
from ot_crackwave.report.views.commands import view_of
from ot_crackwave.report.views.files import file_blocks
from ot_crackwave.report.views.view import About
from ot_crackwave.report.views.written import as_written, units_of
from ot_crackwave.results.documents import Document, RunDocument
from ot_crackwave.results.subject import Subject

_MOST_ROWS, _MOST_WARNINGS, _LONGEST_STUDY = 500, 50, 30_000
_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "report", "font.size": 9.5}


def to_html(results: Document, about: About) -> str:
    if isinstance(results, RunDocument) and isinstance(about, Subject):
        known = about.model.output_units  # older results kept none
        in_si = {name: known[name] for name in about.units.outputs if name in known}
        in_si |= results.output_units or {}
        results = replace(results, written_units=about.units, output_units=in_si)
    with units_of(results):
        return _to_html(results, about)


def _to_html(results: Document, about: About) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("ot_crackwave.report", ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_printable,
    )
    view = view_of(as_written(results))
    # Errors come first, so that a long list of warnings cannot hide one.
    remarks = sorted(dict.fromkeys(view.remarks()), key=lambda remark: remark.kind)
    sections = list(view.sections(about))
    if results.files and not isinstance(results, RunDocument):
        sections.append(("Data files", list(file_blocks(results.files))))
    if isinstance(about, InputError):
        sections.insert(0, ("Model", [f"It cannot be shown: {about}"]))
    study = tomli_w.dumps(_for_toml(results.study), indent=1) if results.study else ""
    return environment.get_template("page.html").render(
        title=results.title or view.title,
        answers=list(view.answers()),
        warnings=remarks[:_MOST_WARNINGS],
        more_warnings=len(remarks[_MOST_WARNINGS:]),
        sections=[(heading, list(map(_shown, blocks))) for heading, blocks in sections],
        most_rows=_MOST_ROWS,
        results=results,
        study=study if len(study) <= _LONGEST_STUDY else None,
    )


def _for_toml(value: object) -> Any:
    """TOML has no null. In a list, JSON's stands for a number that was not finite."""
    if isinstance(value, dict):
        return {key: _for_toml(item) for key, item in value.items() if item is not None}
    if isinstance(value, list):
        return [_for_toml(item) for item in value]
    return math.nan if value is None else value


def _printable(value: object) -> object:
    """Control characters could reorder the text around them."""
    if type(value) is not str:
        return value
    return "".join(c if c.isprintable() or c == "\n" else "\ufffd" for c in value)


def _shown(block: Table | Picture | Subheading | str) -> dict[str, object]:
    if isinstance(block, Subheading):
        return {"subheading": block.text}
    if not isinstance(block, Picture):
        return {"table" if isinstance(block, Table) else "text": block}
    svg = io.BytesIO()
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # The browser sets the text, in fonts of its own.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently|constrained_layout")
        figure = Figure(block.size, layout="constrained")
        try:
            with collected_warnings() as (_, doubts):
                block.draw(style.axes(figure.subplots()))
        except (InputError, AnalysisError) as error:
            return {"text": f"{block.caption} cannot be drawn: {error}"}
        figure.savefig(
            svg, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Type", "Format"))
        )
    return {
        "image": base64.b64encode(svg.getvalue()).decode(),
        "caption": "; ".join([block.caption, *doubts]),
        "is_wide": block.size[0] > PAGE_WIDTH / 2,
    }
