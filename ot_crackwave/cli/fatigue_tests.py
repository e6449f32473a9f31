"""`ot-crackwave fit --sn-curve`."""

import re
from argparse import Namespace

import numpy as np

from ot_crackwave.cli import specimen_table
from ot_crackwave.cli.data_table import from_files, table_file
from ot_crackwave.cli.reading import data_source, deliver
from ot_crackwave.data.account import Matched
from ot_crackwave.data.column import DataColumn, Header, normalised
from ot_crackwave.data.reader import TableReader
from ot_crackwave.data.roles import Lookalike, Role
from ot_crackwave.data.run_outs import are_stopped, holds_flags, looks_like_flags, says_stopped
from ot_crackwave.errors import inside, refuse, show
from ot_crackwave.inspection.sn_fit import StressMeasure, fitted
from ot_crackwave.numerics.arrays import Numbers
from ot_crackwave.results.sn_fit import SNFitDocument

_S = r"(s|sigma|\u03c3)"
_MEASURES: dict[StressMeasure, str] = {
    "range": r"range|delta|\u03b4|\u2206|schwingbreite|peak.to.peak|^ds\b",
    "amplitude": rf"ampl|alternating|ausschlag|\b{_S} ?a\b",
}
_STEADY = Lookalike(
    rf"(mean|\bmin|ratio|yield|tensile|ultimate|residual)|\b{_S} ?m(in)?\b",
    "is no range or amplitude of stress",
    is_sure=True,
)
_GREATEST = Lookalike(
    rf"^(?!.*({'|'.join(_MEASURES.values())})).*(max|peak|upper)",
    "seems to hold each cycle's greatest stress, which is its range only at a stress ratio of 0",
)
_REVERSALS = Lookalike(
    r"reversal|half.?cyc|\b2 ?n ?f?\b", "counts half cycles; give whole ones", is_sure=True
)
_SCALED = Lookalike(r"\b(k|kilo|m|mega) ?cyc", "seems to count in thousands or in millions")
_CYCLES = Role(
    "cycles",
    "-",
    r"cycles|^n ?f?$|life|endurance|lastspiel|reversal",
    (_REVERSALS, _SCALED),
    may_name=("force",),  # as in `cycles (N)`
    watches="nothing",
)
_STRESS = Role(
    "stress",
    "Pa",
    rf"stress|range|ampl|spannung|^(delta|\u03b4|\u2206|d)? ?{_S} ?(a|r|max)?\b",
    (_STEADY, _GREATEST),
)
_ROLES = (_STRESS, _CYCLES)
#: Columns that would change the curve, by a pattern for their headers.
_CONDITIONS = {
    r"^r$|ratio": "shows tests at several stress ratios, which are fitted as one population",
    r"^(counts?|qty|quantity|anzahl|number of (tests|specimens))$": "seems to count the tests, "
    "yet each row is fitted as one",
}


def fit_curve(arguments: Namespace, flag: str | None) -> int:
    """Fit an S-N curve to a file of tests.

    `flag` is "censored" or "failed", if the user has named such a column.
    """
    specimen_table.refuse_flags_of_distributions(arguments, "--sn-curve")
    reader = TableReader(table_file(arguments, has_names=True), None)
    headers = []
    for role, key in ((_STRESS, "stress"), (_CYCLES, "column")):
        with inside(f"--{key}"):
            headers.append(specimen_table.header_for(reader, role, _ROLES, getattr(arguments, key)))
    stresses, cycles = specimen_table.columns_under(reader, [*filter(None, headers)])
    with inside("--stress"):
        otherwise = ", or give --unit"
        unit = arguments.unit or specimen_table.unit_stated_by(reader, stresses, _STRESS, otherwise)
        stresses = reader.in_role(stresses, _STRESS, unit, _matched(arguments.stress))
    with inside("--column"):
        cycles = reader.in_role(cycles, _CYCLES, "-", _matched(arguments.column))
    stopped = _stopped(reader, cycles, flag, flag and getattr(arguments, flag))
    _doubt_other_conditions(reader)
    measure, assumed = _measure(stresses.header, arguments.stress_is)

    found = fitted(stresses.values, cycles.values, unit, measure, stopped)
    results = SNFitDocument(
        **vars(found) | from_files([reader.account()], found.status, found.warnings + assumed),
        toml=found.to_toml(),
        data=data_source(arguments),
    )
    return deliver(arguments, [found], lambda: results, results.data)


def _matched(asked: str | None) -> Matched:
    return "as asked" if asked else "by its header"


def _measure(header: Header, given: StressMeasure | None) -> tuple[StressMeasure, list[str]]:
    """Whether the stresses are ranges or amplitudes, with a warning if that is assumed."""
    words = normalised(header.name).replace("_", " ")
    said = [measure for measure, pattern in _MEASURES.items() if re.search(pattern, words)]
    if given and said and given not in said:
        raise refuse("--stress-is", f"the column {show(header.name)} says that it is the {said[0]}")
    if given or len(said) == 1:
        return given or said[0], []
    remedy = "say which with --stress-is range, or --stress-is amplitude"
    return "range", [f"the column {show(header.name)} is taken as ranges, not amplitudes; {remedy}"]


def _stopped(
    reader: TableReader, cycles: DataColumn, flag: str | None, name: str | None
) -> Numbers:
    if flag and name:
        with inside(f"--{flag}"):
            return are_stopped(reader, specimen_table.header_asked_for(reader, name), flag, cycles)
    named = [
        x for x in reader.unused if says_stopped(x.name) is not None and holds_flags(reader, x)
    ]
    if len(named) == 1:
        flag = "censored" if says_stopped(named[0].name) else "failed"
        return are_stopped(reader, named[0], flag, cycles, "by its header")
    for header in reader.unused:
        if header in named or looks_like_flags(reader, header):
            reader.doubt(
                header,
                "seems to mark run-outs, yet all tests are fitted as failures; name it with "
                "--censored if it is true for the run-outs, or with --failed if for the others",
            )
    return np.zeros(len(cycles.values), bool)


def _doubt_other_conditions(reader: TableReader) -> None:
    for header in reader.unused:
        varies = len({normalised(cell) for cell in reader.selection.cells(header.index)}) > 1
        for pattern, text in _CONDITIONS.items():
            if varies and re.search(pattern, normalised(header.name)):
                reader.doubt(header, text)
