"""`ot-crackwave calibrate`."""

from argparse import Namespace
from dataclasses import replace

import numpy as np

from ot_crackwave.cli.data_table import from_files, reader_of, table_file
from ot_crackwave.cli.reading import data_source, deliver, read_study
from ot_crackwave.data.column import DataColumn
from ot_crackwave.data.numbers import parse
from ot_crackwave.data.reader import TableReader
from ot_crackwave.data.roles import Lookalike, Role
from ot_crackwave.data.usual_roles import CRACK_SIZE, LOOSE_PREFIX
from ot_crackwave.data.vocabulary import quantity_named
from ot_crackwave.errors import inside, refuse
from ot_crackwave.inspection.calibration import Specimen, calibrated
from ot_crackwave.models.fatigue.block_files import RANGE
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.quantities import size_of
from ot_crackwave.results.calibration import CalibrateDocument
from ot_crackwave.user_units import in_units_of

_SIZE = replace(CRACK_SIZE, watches="outliers")
_NO_CYCLES = Lookalike(
    r"^(d|delta ?|\u03b4)k|^k ?max|da ?/ ?dn|\brate\b|^reading",
    "seems to hold no cycles; name the columns that do with --cycles",
    is_sure=True,
)
_CYCLES = Role(
    "cycles",
    "-",
    lookalikes=(LOOSE_PREFIX, _NO_CYCLES),
    may_name=("force", "row numbers"),
    watches="nothing",
)
_STEADY = 0.05  # the share by which a load may differ
_RESTART = 0.3  # of all the growth: a fall that begins another test


def calibrate(arguments: Namespace) -> int:
    study = read_study(arguments)
    case = study.first_case()
    reader, specimens = (_stacked if arguments.id else _side_by_side)(arguments)
    _check_the_load(reader, getattr(case.model, "stress_range", None))
    unit = getattr(getattr(case.model, "paris", None), "intensity_unit", None)
    window = arguments.window and [
        end if parse(end, ".") is None else f"{end} {unit}" for end in arguments.window
    ]
    with in_units_of({"unit": unit, "size_unit": arguments.size_unit}, study.texts):
        found, _ = calibrated(case.model, specimens, window)
    logarithm, exponent = found.constants.mean(axis=0).tolist()
    results = CalibrateDocument(
        **from_files([reader.account()], found.status, found.warnings),
        title=case.file.title,
        log_coefficient=logarithm,
        exponent=exponent,
        length_unit=found.units[0],
        intensity_unit=found.units[1],
        window=list(found.window) if found.window else None,
        specimens=list(found.specimens),
        toml=found.to_toml(),
        data=data_source(arguments),
        study=case.resolved(),
    )
    return deliver(arguments, [results.study, results.data], lambda: results)


def _check_the_load(reader: TableReader, stress_range: float | None) -> None:
    """The fit takes the study's load, which a column of the record may contradict."""
    for header in (x for x in reader.unused if x.holds_numbers):
        if not (named := quantity_named(header)) or named.kind not in ("stress", "force"):
            continue
        cells = np.array([parse(x, ".") for x in reader.selection.cells(header.index)], float)
        loads = np.abs(cells[np.isfinite(cells)])
        if len(loads) and np.ptp(np.quantile(loads, [0.05, 0.95])) > _STEADY * loads.max():
            reader.doubt(header, "varies, and the fit takes one load; fit each load by itself")
        elif len(loads) and stress_range and named.unit and RANGE.is_named_by(header):
            own = np.median(loads) * size_of(str(named.unit), "Pa")
            if abs(own / stress_range - 1) > _STEADY:
                reader.doubt(header, "differs from the study's stress_range, which the fit takes")


def _in_metres(reader: TableReader, size: DataColumn, unit: str | None) -> Reals:
    with inside("--size-unit"):
        stated = reader.unit_of(size.header, _SIZE)
        if not (unit := unit or (stated and stated.name)):
            raise refuse("", "is needed, since the file states no unit of length for the sizes")
        metres = size_of(unit, "m")
    with inside("--size"):
        return reader.in_role(size, _SIZE, unit).values * metres


def _counts(reader: TableReader, cycles: DataColumn) -> Reals:
    with inside("--cycles"):
        return reader.in_role(cycles, _CYCLES, "-").values


def _side_by_side(arguments: Namespace) -> tuple[TableReader, dict[str, Specimen]]:
    file = table_file(arguments)
    reader = TableReader(file, arguments.cycles and [arguments.size, *arguments.cycles])
    (own,) = file.select([arguments.size]).asked
    others = [index for index in reader.selection.asked if index != own]
    if not others:
        raise refuse("--cycles", "has no column; the file needs one of cycles for each specimen")
    size, *tests = reader.columns([own, *others], ragged=True)
    sizes = _in_metres(reader, size, arguments.size_unit)
    if (-np.diff(sizes) > _RESTART * np.ptp(sizes)).any():
        raise refuse(
            "--size",
            "must ascend; give the sizes once, and a column of cycles for each specimen, or else "
            "name the column of specimens with --id",
        )
    specimens: dict[str, Specimen] = {}
    for test in tests:
        _, of_sizes, of_cycles = np.intersect1d(size.rows, test.rows, return_indices=True)
        if len(of_cycles) < len(test.rows) and not arguments.missing:
            raise refuse("--size", f"has fewer readings than {test.name}; give a size for each")
        specimens[test.name] = sizes[of_sizes], _counts(reader, test)[of_cycles]
    return reader, specimens


def _stacked(arguments: Namespace) -> tuple[TableReader, dict[str, Specimen]]:
    """The rows may be in any order."""
    if len(arguments.cycles or ()) != 1:
        raise refuse("--cycles", "must name one column, since --id tells the specimens apart")
    reader = reader_of(arguments, [arguments.size, *arguments.cycles, arguments.id], True)
    size, cycles = reader.columns(reader.selection.asked[:2])
    labels = reader.names(reader.asked[-1], "specimens' names", size.rows)
    sizes, counts = _in_metres(reader, size, arguments.size_unit), _counts(reader, cycles)
    order, names = np.lexsort((sizes, counts)), np.array(labels)
    rows = {name: order[names[order] == name] for name in dict.fromkeys(labels)}
    return reader, {name: (sizes[own], counts[own]) for name, own in rows.items()}
