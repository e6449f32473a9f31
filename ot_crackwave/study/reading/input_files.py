"""Inputs that come from a file: a column of measurements, or an identified crack."""

from pathlib import Path

from ot_crackwave.data.stored import RESULTS
from ot_crackwave.data.units import check_agrees, marked_as_units, unit_in_header
from ot_crackwave.errors import inside, refuse, show, suggestion, unknown
from ot_crackwave.models.data_files import DataFile, FileOptions, read_file
from ot_crackwave.study.reading.stored_results import results_of
from ot_crackwave.validation import Tree, setting


class InputFile(FileOptions):
    file: Path = setting(
        "Measurements, or the folder of `identify --out`; relative to the study file"
    )
    column: str | int | None = setting(
        "That of the measurements, by header or by position from 1", None
    )


def with_file_read(table: Tree) -> Tree:
    path = Path(str(table["file"]))
    if "quantity" in table or path.is_dir() or path.name == RESULTS:
        return _posterior(table)
    return _measurements(table)


def _posterior(table: Tree) -> Tree:
    """`file` holds what `identify --out` wrote, and `quantity` names one of its estimates."""
    results = results_of("identify", table["file"])
    estimates, quantity = results["estimates"], str(table.get("quantity", ""))
    if quantity not in estimates:
        raise unknown("quantity", quantity, estimates, "quantity")
    rest = {key: value for key, value in table.items() if key != "file"}
    said = {
        "warnings": results["warnings"] or None,
        "doubtful": results["status"] != "ok" or None,
    }
    return {"distribution": "Histogram"} | said | rest | dict(estimates[quantity]["histogram"])


def _measurements(table: Tree) -> Tree:
    source = InputFile.of({key: table[key] for key in InputFile.model_fields if key in table})
    wanted = None if source.column is None else [source.column]
    with inside("file"):
        column, *others = read_file(
            DataFile.of(source.model_dump(exclude={"column"}) | {"columns": wanted})
        )
    if others:
        raise refuse("column", f"is needed; {suggestion('', [x.name for x in (column, *others)])}")
    if "values" in table:
        raise refuse("", "file and values exclude each other; keep one")
    if isinstance(unit := table.get("unit"), str) and unit != "-":
        with inside("unit"):
            check_agrees(column, unit)
    stated = unit_in_header(column)
    if not (stated or unit) and (marked := marked_as_units(column)):
        remedy = 'give the column\'s unit, or "-" to take its numbers as they are'
        raise refuse("unit", f"is missing, and the file's {show(marked[0])} is no unit; {remedy}")
    rest = {key: value for key, value in table.items() if key not in InputFile.model_fields}
    return rest | {"values": column.values.tolist(), "stated_unit": stated}
