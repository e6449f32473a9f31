"""Inputs that come from a file: a column of measurements, or an identified crack."""

from functools import lru_cache
from pathlib import Path

from pydantic import StrictBool

from ot_crackwave.data.account import READ_FROM
from ot_crackwave.data.headers import marked_as_units
from ot_crackwave.data.stored import RESULTS
from ot_crackwave.data.vocabulary import unit_of_any_kind
from ot_crackwave.errors import inside, refuse, show, unknown
from ot_crackwave.models.data_files import FileOptions
from ot_crackwave.study.reading.stored_results import results_of
from ot_crackwave.validation import Tree, setting


class InputFile(FileOptions):
    file: Path = setting(
        "Measurements, or the folder of `identify --out`; relative to the study file"
    )
    column: str | int | None = setting(
        "The column of the measurements, by header or by position from 1", None
    )
    censored: str | int | tuple[StrictBool, ...] | None = setting(
        "The column that is true for a test that was stopped unbroken; or with values, a flag for "
        "each",
        None,
    )
    failed: str | int | None = setting(
        "The column that is true for a failure, in place of censored", None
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
    source, unit = InputFile.among(table), table.get("unit")
    if "values" in table:
        raise refuse("", "file and values exclude each other; keep one")
    source._one_of("censored", "failed", required=False)
    rest = {key: value for key, value in table.items() if key not in InputFile.model_fields}
    return rest | _read_version(source, source.version, unit if isinstance(unit, str) else None)


@lru_cache(maxsize=8)  # each case of a sweep asks again
def _read_version(source: InputFile, version: object, unit: str | None) -> Tree:
    from ot_crackwave.data.run_outs import only_column, read_measurements

    flag = next((key for key in ("censored", "failed") if getattr(source, key) is not None), None)
    marks, wanted = getattr(source, flag) if flag else None, source.column
    if isinstance(marks, tuple):
        raise refuse(str(flag), "must name a column of the file")
    if wanted is None:
        whole = source.reader(None)
        with inside("column"):
            wanted = only_column(whole, marks)
    reader = source.reader([wanted] if marks is None else [wanted, marks], has_names=bool(flag))
    with inside("file"):
        stated = unit_of_any_kind(header := reader.asked[0])
        column, censored = read_measurements(reader, flag, None if unit == "-" else unit)
    if not (stated or unit) and (marked := marked_as_units(header)):
        remedy = 'give the column\'s unit, or "-" to take its numbers as they are'
        raise refuse("unit", f"is missing, and the file's {show(marked[0])} is no unit; {remedy}")
    return {
        "values": column.values.tolist(),
        "censored": None if censored is None else censored.tolist(),
        "stated_unit": (stated and stated.name) or None,
        READ_FROM: reader.account().model_dump(),
    }
