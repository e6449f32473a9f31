"""The methods that a model uses, and its nominal case and design point step by step."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, zip_longest

import numpy as np

from ot_crackwave.display.blocks import Section, Subheading, Table
from ot_crackwave.mechanics.equations import typeset
from ot_crackwave.mechanics.worksheet import (
    Amount,
    MethodNote,
    Passage,
    WorkedStep,
    WorkedTable,
    Worksheet,
)
from ot_crackwave.models.kinds import explain
from ot_crackwave.models.model import Model, evaluate_each
from ot_crackwave.quantities import Unit
from ot_crackwave.remarks import collected_warnings
from ot_crackwave.report.views.subject import unit_of
from ot_crackwave.results.subject import Subject
from ot_crackwave.user_units import unit_for

_Block = Table | Subheading | str
#: By symbol, the row that last explained each column.
_Legend = dict[str, list[str]]
_DIGITS, _MOST_ROWS, _MOST_OUTPUTS = 6, 80, 30
#: Values in SI that choose units.
_A_STRESS, _A_LIFE, _A_SPAN, _SLOW = 1e8, 1e9, 2.0, 0.01
#: A longer table is folded into parts side by side, up to so many columns.
_LONGEST_UNFOLDED, _MOST_COLUMNS = 20, 8
_A_STANDARD = re.compile(r"\b(BS|EN|DNV|API|ASTM|R6)\b")
IN_THE_TABLE = "in the table"
_HOW_TO_READ = (
    "Each equation uses the symbols above it; a symbol that is defined twice has its latest value. "
    "A column of a table is explained where it first comes. Equations hold in any consistent "
    "units, so convert first: for K in MPa √m, take stresses in MPa and lengths in metres. Angles "
    "are in radians, and a year is 365.25 days. Σ adds up a column of a table, and prev is the "
    "value in the row before. A value with no equation is an input, unless its meaning says how it "
    "was found."
)
_GAMMA = "Γ(s) is the gamma function, and Γ(s, x) the upper incomplete one, not normalised."


def calculation_sections(
    subject: Subject, design_point: Mapping[str, float] | None = None
) -> Iterator[Section]:
    nominal = _sheet_of(subject, None)
    design = _sheet_of(subject, design_point) if design_point else None
    yield "Method", list(_method_blocks(nominal, design))
    equations = "".join(step.equation for step in _steps_of(nominal))
    blocks: list[_Block] = [*[_HOW_TO_READ] * bool(equations), *[_GAMMA] * ("Gamma(" in equations)]
    legend: _Legend = {}
    blocks += [x for passage in nominal.passages for x in _passage_blocks(passage, legend)]
    yield "The nominal case, step by step", blocks
    if design and design_point:
        blocks = [*_point_blocks(subject, design_point), *_changed_blocks(design, nominal)]
        yield "The design point, step by step", blocks


def _point_blocks(subject: Subject, point: Mapping[str, float]) -> Iterator[_Block]:
    yield "The design point is the most likely set of inputs that fails."
    rows = []
    for path, value in list(point.items())[:_MOST_OUTPUTS]:
        unit = unit_of(subject, path)
        rows.append([path, f"{_number(unit.from_si(value))} {unit.name.strip('-')}".rstrip()])
    yield Table(["input", "value"], rows)


def _changed_blocks(design: Worksheet, nominal: Worksheet) -> Iterator[_Block]:
    """Without the passages that are as in the nominal case."""
    known = [list(_passage_blocks(passage, {})) for passage in nominal.passages]
    legend: _Legend = {}
    for is_known, passages in groupby(
        design.passages, lambda passage: list(_passage_blocks(passage, {})) in known
    ):
        if is_known:
            yield f"As in the nominal case: {'; '.join(x.heading for x in passages)}."
        else:
            yield from (x for passage in passages for x in _passage_blocks(passage, legend))


def _sheet_of(subject: Subject, point: Mapping[str, float] | None) -> Worksheet:
    sheet = Worksheet()
    # The results carry the warnings already.
    with collected_warnings(), np.errstate(all="ignore"), sheet.attempt():
        if point and subject.model.is_costly:
            sheet.say("Its steps are not worked out, since that might run your own solver.")
            return sheet
        if point and any(".term_" in path for path in point):
            sheet.say("A random field varies the member here, which these steps cannot show.")
            return sheet
        model = subject.model if point is None else subject.model.with_changes(point)
        explain(model, sheet)
        sheet.turn_to("")
        _write_outputs(sheet, model, subject.failure or "")
    return sheet


def _write_outputs(sheet: Worksheet, model: Model, failure: str) -> None:
    """Write some of many outputs: those that the failure names, then the shortest names."""
    sheet.heading("Outputs")
    if model.is_costly:
        sheet.say("They are not worked out for this page, since that would run your own solver.")
        return
    units = model.output_units
    names = list(units)
    if len(names) > _MOST_OUTPUTS:
        names.sort(key=lambda name: (name not in failure, name.startswith(("nodes.", "members."))))
    values, errors = evaluate_each(model)
    rows = [
        [name, f"cannot be had: {errors[name]}" if value is None else Amount(value, units[name])]
        for name, value in ((name, values[name]) for name in names[:_MOST_OUTPUTS])
    ]
    sheet.listing(["output", "value"], rows)
    if rest := names[_MOST_OUTPUTS:]:
        sheet.say(f"The command eval gives the {len(rest):,} further nominal outputs.")


def _method_blocks(nominal: Worksheet, design: Worksheet | None) -> Iterator[_Block]:
    others, rows = design.methods if design else {}, []
    for key, method in (nominal.methods | others).items():
        formula = ": ".join(filter(None, [*key, typeset(method.equation)]))
        verdict = _verdicts(nominal.methods.get(key), others.get(key))
        rows.append([formula, method.source, method.range, verdict])
    if rows:
        yield Table(["formula", "source", "range", "this case"], rows)
    if any(_A_STANDARD.search(source) for _, source, *_ in rows):
        yield "A standard's formulas come from open transcriptions; no compliance is claimed."
    if nominal.omissions:
        yield Table(["not modelled"], [[effect] for effect in nominal.omissions])


def _verdicts(nominal: MethodNote | None, design: MethodNote | None) -> str:
    """One that is outside comes first, so that the page marks it."""
    first, second = _verdict(nominal), _verdict(design)
    if design is None or first == second:
        return first
    if design.is_within is False:
        return f"{second}, at the design point. Nominally {first}"
    return f"{first}. At the design point, {second}"


def _verdict(method: MethodNote | None) -> str:
    if method is None:
        return "not used"
    if method.is_within is None:
        return "for you to judge" if method.range else "-"
    return ": ".join(filter(None, ["within" if method.is_within else "outside", method.case]))


def _steps_of(sheet: Worksheet) -> Iterator[WorkedStep]:
    return (x for passage in sheet.passages for x in passage.entries if isinstance(x, WorkedStep))


def _passage_blocks(passage: Passage, legend: _Legend) -> Iterator[_Block]:
    if passage.heading:
        yield Subheading(passage.heading)
    for are_steps, entries in groupby(passage.entries, lambda x: isinstance(x, WorkedStep)):
        if are_steps:
            yield from _step_blocks([x for x in entries if isinstance(x, WorkedStep)], legend)
            continue
        for entry in entries:
            yield from _listing_blocks(entry) if isinstance(entry, WorkedTable) else [str(entry)]


def _step_blocks(steps: Sequence[WorkedStep], legend: _Legend) -> Iterator[_Block]:
    """Steps that are columns have their table after the last of them, and are explained once."""
    last = max((place for place, step in enumerate(steps) if step.value.ndim), default=-1)
    for group in filter(None, (steps[: last + 1], steps[last + 1 :])):
        rows = [_step_row(step) for step in group]
        rows = [row for row in rows if row[-1] != IN_THE_TABLE or row != legend.get(row[0])]
        legend |= {row[0]: row for row in rows}
        if rows:
            yield Table(("symbol", "meaning", "equation", "value"), rows)
        if columns := [step for step in group if step.value.ndim]:
            yield from _column_blocks(columns)


def _step_row(step: WorkedStep) -> list[str]:
    value = IN_THE_TABLE if step.value.ndim else _text(Amount(step.value.item(), step.unit))
    meaning = step.meaning
    if (own := step.by_the_equation) is not None:
        gives = "other values" if own.ndim else _text(Amount(own.item(), step.unit))
        meaning = f"differs: the equation gives {gives}, and the value is the program's. {meaning}"
    return [typeset(step.symbol), meaning, typeset(step.equation), value]


def _column_blocks(columns: Sequence[WorkedStep]) -> Iterator[_Block]:
    units = [_unit_of(step.unit, step.value) for step in columns]
    pairs = list(zip(columns, units, strict=True))
    headers = [typeset(x.symbol) + (f" ({unit.name})" if unit.name else "") for x, unit in pairs]
    cells = [[_number(x) for x in unit.from_si(step.value[:_MOST_ROWS])] for step, unit in pairs]
    length = len(cells[0])
    folds = max(_MOST_COLUMNS // len(cells), 1) if length > _LONGEST_UNFOLDED else 1
    rows = -(-length // folds)
    folded = [own[start : start + rows] for start in range(0, length, rows) for own in cells]
    yield Table(
        headers * (len(folded) // len(cells)),
        [list(row) for row in zip_longest(*folded, fillvalue="")],
    )
    if (count := len(columns[0].value)) > _MOST_ROWS:
        yield f"These are the first {_MOST_ROWS} of {count:,} rows; a Σ is over them all."


def _listing_blocks(listing: WorkedTable) -> Iterator[_Block]:
    rows = [[x if isinstance(x, str) else _text(x) for x in row] for row in listing.rows]
    yield Table(listing.headers, rows[:_MOST_ROWS])
    if len(rows) > _MOST_ROWS:
        yield f"These are the first {_MOST_ROWS} of {len(rows):,} rows."


def _unit_of(si: str, values: Iterable[float]) -> Unit:
    """Stresses share one unit, and a slow rate is counted in the unit of the lives."""
    size = max((abs(x) for x in values if np.isfinite(x)), default=0.0)
    unit = unit_for(si, max(size, _A_STRESS) if si == "Pa" else size)
    if unit.name == "Hz" and 0 < size < _SLOW:
        time = unit_for("s", _A_LIFE)
        return Unit(f"/ {time.name}", 1 / time.size)
    return Unit("m") if si == "m" and size >= _A_SPAN and unit.size < 0.02 else unit


def _text(amount: Amount) -> str:
    unit = _unit_of(amount.unit, [amount.value])
    return f"{_number(unit.from_si(amount.value))} {unit.name}".rstrip()


def _number(value: float) -> str:
    return f"{value + 0.0:.{_DIGITS}g}".replace("inf", "∞")
