"""The sheets of an .xlsx workbook, as grids of cells."""

import io
import re
import warnings
import zipfile
from pathlib import Path

from ot_crackwave.data.rows import CellGrid, Uncalculated
from ot_crackwave.errors import refuse

_MOST_CELLS = 50_000_000


def workbook_grids(data: bytes, path: Path) -> list[CellGrid]:
    from openpyxl import load_workbook

    grids = []
    cells_left = _MOST_CELLS
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which we do not read
            awaits = _awaits_calculation(data)
            books = [
                load_workbook(io.BytesIO(data), read_only=True, data_only=only)
                for only in (True, False)
            ]
            for values, formulas in zip(*(book.worksheets for book in books), strict=True):
                for sheet in (values, formulas):
                    sheet.reset_dimensions()
                rows = []
                pairs = zip(values.values, formulas.values, strict=True)
                for line, (row, sources) in enumerate(pairs, 1):
                    cells = [_cell(*pair, awaits) for pair in zip(row, sources, strict=True)]
                    if (cells_left := cells_left - len(cells)) < 0:
                        raise ValueError(f"it has over {_MOST_CELLS:,} cells")
                    if any(cell != "" for cell in cells):
                        rows.append((line, cells))
                grids.append(CellGrid(rows, values.title))
    except Exception as error:  # openpyxl raises many kinds on a damaged file
        raise refuse("", f"{path} cannot be read as an .xlsx workbook: {error}") from None
    return grids


def _awaits_calculation(data: bytes) -> bool:
    """Programs that cannot calculate store 0 for each formula, and ask the spreadsheet to."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [name for name in archive.namelist() if name.endswith("workbook.xml")]
        return any(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(x)) for x in names)


def _cell(value: object, source: object, awaits_calculation: bool) -> object:
    """A formula that was never calculated shows as its text, and not as a blank or a zero."""
    if value is None or (awaits_calculation and value == 0):
        formula = getattr(source, "text", source)  # an array formula has it there
        if formula != value:
            return Uncalculated(formula)
    return "" if value is None else value.strip() if isinstance(value, str) else value
