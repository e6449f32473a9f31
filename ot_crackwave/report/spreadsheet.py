"""Results as CSV in which no text can pass for a formula."""

import csv
import io
import math
from collections.abc import Sequence

from ot_crackwave.report.views.commands import view_of
from ot_crackwave.report.views.view import Cells
from ot_crackwave.report.views.written import as_written
from ot_crackwave.results.documents import Document, RunDocument
from ot_crackwave.results.units import Written


def to_rows(results: Document) -> tuple[list[str], list[list[object]]]:
    """Headers and rows: in SI, and then again those columns to which the study gave units."""
    rows = list(view_of(results).cells())
    further: list[Cells] = [{}] * len(rows)
    if isinstance(results, RunDocument) and results.written_units:
        shown = view_of(as_written(results, is_marked=True)).cells()
        further = [_with_units(own) for own in shown]
    headers = list(dict.fromkeys(key for row in (*rows, *further) for key in row))
    whole = ({**own, **row} for row, own in zip(rows, further, strict=True))
    return headers, [[row.get(key) for key in headers] for row in whole]


def _with_units(cells: Cells) -> Cells:
    return {f"{key} ({x.unit})": float(x) for key, x in cells.items() if isinstance(x, Written)}


def to_csv(results: Document) -> str:
    headers, rows = to_rows(results)
    text = io.StringIO()
    lines: list[Sequence[object]] = [headers, *rows]
    # Quotes keep text whole where a spreadsheet splits at semicolons or tabs too.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([_harmless(value) for value in line] for line in lines)
    # Excel takes a file for UTF-8 only if it has this mark.
    return "\ufeff" * (not text.getvalue().isascii()) + text.getvalue()


def _harmless(value: object) -> object:
    if isinstance(value, float) and math.isnan(value):
        return None
    if value is None or isinstance(value, int | float):
        return value
    text = "".join(c if c.isprintable() else " " for c in str(value))
    return "'" * text.lstrip().startswith(tuple("=+-@\uff1d\uff0b\uff0d\uff20")) + text
