"""The commands that read a data file."""

from argparse import Namespace
from contextlib import suppress

import numpy as np

from ot_crackwave.cli.data_table import DataTable
from ot_crackwave.cli.reading import data_source, deliver, read_study
from ot_crackwave.data.column import DataColumn
from ot_crackwave.data.units import (
    LENGTH_UNITS,
    check_agrees,
    check_is_a_cracks_size,
    check_is_a_plain_count,
    check_unit,
    unit_in_header,
)
from ot_crackwave.display.blocks import rounded, table
from ot_crackwave.display.text import plain
from ot_crackwave.errors import InputError, inside, refuse, suggestion
from ot_crackwave.inspection.calibration import Specimen, calibrate_paris
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.quantities import Unit, read_unit
from ot_crackwave.report.terminal import print_blocks
from ot_crackwave.results.documents import FitDocument
from ot_crackwave.results.fits import USUAL_LEVELS
from ot_crackwave.results.plain import to_json
from ot_crackwave.statistics import fitting


def columns(arguments: Namespace) -> int:
    file = DataTable(arguments)
    rows = [
        {
            "name": column.name,
            "unit": column.unit or unit_in_header(column) or "",
            "length": len(column.values),
            "least": column.values.min(),
            "greatest": column.values.max(),
        }
        for column in file.columns(None, ragged=True)
    ]
    step, unit = file.time_step(None) or (None, None)
    if arguments.json:
        print(to_json({"columns": rows, "time_step": step, "time_unit": unit}), end="")
        return 0
    cells = (
        [*list(row.values())[:3], rounded(row["least"], 5), rounded(row["greatest"], 5)]
        for row in rows
    )
    print_blocks(
        [table(list(rows[0]), cells), *([f"time step: {step:.6g} {unit or ''}"] if step else [])]
    )
    return 0


def fit(arguments: Namespace) -> int:
    column, *others = DataTable(arguments).columns(arguments.column and [arguments.column])
    if others:
        names = [each.name for each in (column, *others)]
        raise refuse("--column", f"is needed; {suggestion('', names)}")
    fits = fitting.all_fits(column.values, arguments.lower, arguments.upper)
    found = fitting.tabulated(fits, arguments.quantile or USUAL_LEVELS, arguments.threshold)
    unit = _unit_of(column, arguments.unit)
    results = FitDocument(**vars(found), column=column.name, unit=unit, data=data_source(arguments))
    return deliver(arguments, [column.name, found], lambda: results, results.data)


def _unit_of(column: DataColumn, given: str | None) -> Unit | None:
    stated = unit_in_header(column)
    if not given:
        with suppress(InputError):  # such as g, which may be a gram
            return read_unit(stated, "") if stated else None
        return None
    with inside("--unit"):
        check_agrees(column, given)
        return read_unit(given, "")


def calibrate(arguments: Namespace) -> int:
    model = read_study(arguments).first_case().model
    specimens = (_stacked if arguments.id else _side_by_side)(DataTable(arguments), arguments)
    found = calibrate_paris(model, specimens)
    print(plain(f"# From {len(specimens)} specimens: {', '.join(specimens)}"))
    print(f"# The worst misfit is {found.misfits.max():.1%} of a life.")
    print(found.to_toml(), end="")
    return 0


def _in_metres(size: DataColumn, unit: str) -> Reals:
    check_unit(size, "length", unit, "--size-unit")
    check_is_a_cracks_size(size, "--size")
    return size.values * LENGTH_UNITS[unit]


def _counts(cycles: DataColumn) -> Reals:
    check_is_a_plain_count(cycles, "--cycles")
    return cycles.values


def _side_by_side(table: DataTable, arguments: Namespace) -> dict[str, Specimen]:
    (size,) = table.columns([arguments.size])
    sizes = _in_metres(size, arguments.size_unit)
    if (np.diff(sizes) < 0).any():
        raise refuse(
            "--size",
            "must ascend; give the sizes once, and a column of cycles for each specimen, or else "
            "name the column of specimens with --id",
        )
    return {
        column.name: (sizes[: len(column.values)], _counts(column))
        for column in table.columns(arguments.cycles, ragged=True)
        if column.name != size.name
    }


def _stacked(table: DataTable, arguments: Namespace) -> dict[str, Specimen]:
    """The rows may be in any order."""
    if len(arguments.cycles or ()) != 1:
        raise refuse("--cycles", "must name one column, since --id tells the specimens apart")
    (size, cycles), labels = table.labelled([arguments.size, *arguments.cycles], arguments.id)
    sizes, names = _in_metres(size, arguments.size_unit), np.array(labels)
    order = np.lexsort((sizes, cycles.values))
    rows = {name: order[names[order] == name] for name in dict.fromkeys(labels)}
    return {name: (sizes[own], _counts(cycles)[own]) for name, own in rows.items()}
