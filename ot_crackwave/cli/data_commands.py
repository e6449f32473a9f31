"""The commands that read a data file."""

from argparse import Namespace
from contextlib import suppress

from ot_crackwave.cli.arguments import OF_TOUGHNESS_TESTS
from ot_crackwave.cli.data_table import from_files, reader_of, table_file
from ot_crackwave.cli.reading import data_source, deliver
from ot_crackwave.data.column import Header
from ot_crackwave.data.reader import TableReader
from ot_crackwave.data.run_outs import only_column, read_measurements
from ot_crackwave.data.vocabulary import unit_of_any_kind
from ot_crackwave.display.blocks import Block, rounded, table
from ot_crackwave.display.text import complain
from ot_crackwave.errors import InputError, inside, refuse
from ot_crackwave.quantities import Unit, read_unit
from ot_crackwave.report.terminal import print_blocks
from ot_crackwave.results.documents import FitDocument
from ot_crackwave.results.fits import USUAL_LEVELS
from ot_crackwave.results.plain import to_json
from ot_crackwave.statistics import fitting
from ot_crackwave.statistics.smoothing import Smoothing


def columns(arguments: Namespace) -> int:
    reader = reader_of(arguments, None)
    selection, rows = reader.selection, []
    for column in reader.columns(selection.asked, ragged=True):
        reader.use(column.header, None, "as asked")
        reader.check_for_codes(column)
        rows.append(
            {
                "name": column.name,
                "unit": column.header.unit or _stated(column.header),
                "length": len(column.values),
                "least": column.values.min(),
                "greatest": column.values.max(),
            }
        )
    step, account = selection.time_step(None), reader.account()
    texts, warnings = [header.name for header in reader.unused], account.doubts + account.warnings
    if arguments.json:
        found = {"columns": rows, "time_step": step and step.mean, "time_unit": step and step.unit}
        more = {"text_columns": texts, "notes": account.notes, "warnings": warnings}
        print(to_json(found | more), end="")
    else:
        cells = (
            [*list(row.values())[:3], rounded(row["least"], 5), rounded(row["greatest"], 5)]
            for row in rows
        )
        blocks: list[Block] = [table(list(rows[0]), cells)]
        blocks += [f"columns of text: {', '.join(texts)}"] if texts else []
        blocks += [f"time step: {step.mean:.6g} {step.unit or ''}"] if step else []
        print_blocks([*blocks, *account.notes])
    for warning in warnings:
        complain("warning", warning)
    return 0


def _stated(header: Header) -> str:
    with suppress(InputError):  # it is refused where it is used
        return str(unit_of_any_kind(header) or "")
    return ""


def fit(arguments: Namespace) -> int:
    if arguments.censored and arguments.failed:
        raise refuse("", "--censored and --failed exclude each other; keep one")
    flag = next((key for key in ("censored", "failed") if getattr(arguments, key)), None)
    _check_flags_of_curves(arguments)
    if arguments.master_curve:
        from ot_crackwave.cli.toughness_tests import fit_t0

        return fit_t0(arguments, flag)
    if arguments.sn_curve:
        from ot_crackwave.cli.fatigue_tests import fit_curve

        return fit_curve(arguments, flag)
    marks = getattr(arguments, flag) if flag else None
    file = table_file(arguments, has_names=bool(flag))
    if not (wanted := arguments.column):
        whole = TableReader(file, None)
        with inside("--column"):
            wanted = only_column(whole, marks)
    reader = TableReader(file, [wanted, marks] if marks else [wanted])
    column, stopped = read_measurements(reader, flag, arguments.unit)
    smoothing = Smoothing(arguments.lower, arguments.upper, arguments.kernel, arguments.bandwidth)
    fits, doubts = fitting.fits_to_tests(
        column.values, stopped, smoothing, arguments.family or None
    )
    found = fitting.tabulated(fits, arguments.quantile or USUAL_LEVELS, arguments.threshold)
    results = FitDocument(
        **vars(found)
        | from_files([reader.account()], "doubtful" if doubts else "ok", found.warnings),
        column=column.name,
        unit=_unit_of(column.header, arguments.unit),
        data=data_source(arguments),
    )
    return deliver(arguments, [column.name, found], lambda: results, results.data)


def _check_flags_of_curves(arguments: Namespace) -> None:
    if arguments.master_curve and arguments.sn_curve:
        raise refuse("", "--master-curve and --sn-curve exclude each other; keep one")
    for flag, is_given, keys in (
        ("--master-curve", arguments.master_curve, OF_TOUGHNESS_TESTS),
        ("--sn-curve", arguments.sn_curve, ("stress", "stress_is")),
    ):
        for key in () if is_given else keys:
            if getattr(arguments, key):
                raise refuse(f"--{key.replace('_', '-')}", f"goes with {flag}; add that")


def _unit_of(header: Header, given: str | None) -> Unit | None:
    if given:
        with inside("--unit"):
            return read_unit(given, "")
    with suppress(InputError):  # such as g, which may be a gram
        return read_unit(stated.name, "") if (stated := unit_of_any_kind(header)) else None
    return None
