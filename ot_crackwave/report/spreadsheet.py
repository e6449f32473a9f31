"""Results as CSV in which no text can pass for a formula."""

import csv
import io
import math
from collections.abc import Sequence

from ot_crackwave.report.views.commands import view_of
from ot_crackwave.results.documents import Document


def to_csv(results: Document) -> str:
    rows = list(view_of(results).cells())
    headers = list(dict.fromkeys(key for row in rows for key in row))
    text = io.StringIO()
    lines: list[Sequence[object]] = [headers, *([row.get(key) for key in headers] for row in rows)]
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
