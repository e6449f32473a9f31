"""Every input of a study, fixed or random, in the user's units."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, zip_longest

import numpy as np

from ot_crackwave.display.blocks import HALF, Block, Picture, Section, Table, table
from ot_crackwave.quantities import HANDBOOK, Unit
from ot_crackwave.report.figures import fits as figures
from ot_crackwave.report.views.subject import fit_table, unit_of
from ot_crackwave.results.estimates import by_whole
from ot_crackwave.results.subject import DEFAULT, InputLaw, KeyValue, Listing, NamedTables, Subject
from ot_crackwave.user_units import axis_label, plain_number, unit_for

_MOST_ROWS, _FIRST_ROWS, _MOST_IN_A_LINE, _MOST_COLUMNS = 120, 20, 24, 12
_DIGITS = 7


def model_inputs(subject: Subject) -> Iterator[Section]:
    for listing in subject.listings:
        title = f"{listing.name}, of kind {listing.kind}" if listing.name else "The model"
        yield "Variables" if listing.kind == "chain" else title, list(blocks_of(subject, listing))


def blocks_of(subject: Subject, listing: Listing) -> Iterator[Block]:
    """A table's single values in one table; then its named tables, and its tables of rows."""
    values = [entry for entry in listing.entries if isinstance(entry, KeyValue)]
    # A model's own keys come before its tables', and the names of its kind before its numbers.
    values.sort(key=lambda x: _depth(x, listing) if listing.kind else 0)
    if values:
        lines = (
            [x.path.removeprefix(f"{listing.name}."), _text(subject, x), x.origin, x.meaning]
            for x in values
        )
        note = "A value with no origin is the study's own; a random one is its nominal value."
        yield Table(
            ["key", "value", "origin", "meaning"], list(lines), note=note * bool(listing.kind)
        )
    for entry in listing.entries:
        if isinstance(entry, NamedTables):
            yield from _side_by_side(subject, entry)
        elif _has_rows(entry):
            yield from _rows(entry)


def _depth(entry: KeyValue, listing: Listing) -> int:
    is_in_a_table = "." in entry.path.removeprefix(f"{listing.name}.")
    return 2 if is_in_a_table else int(not isinstance(entry.value, str))


def _has_rows(entry: KeyValue) -> bool:
    return isinstance(entry.value, tuple) and isinstance(entry.value[0], tuple)


def _unit(subject: Subject, entry: KeyValue) -> Unit:
    if own := subject.units.parameters.get(entry.path):
        return own
    numbers = entry.value if isinstance(entry.value, tuple) else (entry.value,)
    sizes = [abs(x) for x in numbers if isinstance(x, float)]
    if not sizes or entry.path.endswith(".values"):  # a record is in its table's own unit
        return Unit(entry.unit.strip("-"))
    return unit_for(entry.unit, max(sizes), entry.path)


def _plain(value: object, unit: Unit) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return plain_number(unit.from_si(value), _DIGITS)
    return f"{value:,}" if isinstance(value, int) else str(value)


def _text(subject: Subject, entry: KeyValue, unit: Unit | None = None) -> str:
    unit, value = unit or _unit(subject, entry), entry.value
    if not isinstance(value, tuple):
        name = unit.name if isinstance(value, float) else ""
        return f"{_plain(value, unit)} {name}".rstrip()
    if _has_rows(entry):
        return f"{len(value):,} row{'s' * (len(value) > 1)}, below"
    if len(value) <= _MOST_IN_A_LINE:
        return f"{'; '.join(_plain(x, unit) for x in value)} {unit.name}".rstrip()
    if not isinstance(value[0], float):
        return f"{len(value):,} entries, from {value[0]} to {value[-1]}"
    least, most = (_plain(float(x), unit) for x in (min(value), max(value)))
    mean = plain_number(unit.from_si(float(np.mean(value))))
    summary = f"least {least}, mean {mean}, greatest {most} {unit.name}".rstrip()
    return f"{len(value):,} values, not listed: {summary}"


def _side_by_side(subject: Subject, named: NamedTables) -> Iterator[Block]:
    """A row for each name. Keys that all leave at one default are said once."""
    columns: dict[str, dict[str, KeyValue]] = {}
    for name, entries in named.rows.items():
        for entry in entries:
            columns.setdefault(entry.path.removeprefix(f"{named.path}.{name}."), {})[name] = entry
    cells, legend = dict[str, list[str]](), list[str]()
    for key, own in columns.items():
        first = next(iter(own.values()))
        if all((x.origin, x.value) == (DEFAULT, first.value) for x in own.values()):
            legend.append(f"{key}, {_text(subject, first)} by default: {first.meaning}.")
            continue
        legend.append(f"{key}: {first.meaning}.")
        unit = _shared_unit(subject, list(own.values()), [*chain(*named.rows.values())])
        texts = {
            name: _text(subject, x, unit) + f" ({x.origin})" * bool(x.origin)
            for name, x in own.items()
        }
        cells[key] = [texts.get(name, "-") for name in named.rows]
    rows = [list(row) for row in zip(named.rows, *cells.values(), strict=True)]
    if named.count > len(rows):
        legend.insert(0, f"These are the first {len(rows)} of {named.count:,}.")
    yield Table(["name", *cells], rows, f"{named.path}: {named.meaning}", " ".join(legend))
    for own in columns.values():
        yield from (block for entry in own.values() if _has_rows(entry) for block in _rows(entry))


def _shared_unit(subject: Subject, column: list[KeyValue], others: list[KeyValue]) -> Unit:
    """The unit of the column's greatest number; or its neighbours', if it holds only zeros."""

    def size(entry: KeyValue) -> float:
        return abs(entry.value) if isinstance(entry.value, float) else 0.0

    alike = column if any(map(size, column)) else [x for x in others if x.unit == column[0].unit]
    return _unit(subject, max(alike, key=size))


def _rows(entry: KeyValue) -> Iterator[Block]:
    """A narrow table is folded into several, side by side. A long one is summarised."""
    assert isinstance(entry.value, tuple)
    rows, notes = entry.value, []
    width = max(map(len, rows))
    if width > _MOST_COLUMNS:
        notes.append(f"These are the first {_MOST_COLUMNS} of {width:,} columns.")
        width = _MOST_COLUMNS
    headers = [*entry.columns, *map(str, range(len(entry.columns) + 1, width + 1))][:width]

    def line(row: Sequence[float]) -> list[str]:
        return [*(plain_number(x, _DIGITS) for x in row[:width]), *[""] * (width - len(row))]

    if len(rows) > _MOST_ROWS:
        columns = [[row[at] for row in rows if at < len(row)] for at in range(width)]
        lines = [[str(number), *line(row)] for number, row in enumerate(rows[:_FIRST_ROWS], 1)]
        for name, summary in (("least", np.min), ("mean", np.mean), ("greatest", np.max)):
            lines.append([f"{name} of all", *(plain_number(summary(x), 5) for x in columns)])
        headers = ["row", *headers]
        notes.append(f"These are the first {_FIRST_ROWS} of {len(rows):,}; results.json has all.")
    else:
        folds = max(min(len(rows) // 8, 9 // width), 1)
        height = -(-len(rows) // folds)
        parts = [map(line, rows[at : at + height]) for at in range(0, len(rows), height)]
        lines = [
            [cell for part in own for cell in part]
            for own in zip_longest(*parts, fillvalue=[""] * width)
        ]
        headers *= len(parts)
        notes += ["The rows run down, and then across."] * (len(parts) > 1)
    yield Table(headers, lines, f"{entry.path}: {entry.meaning}", " ".join(notes))


def meanings(subject: Subject) -> dict[str, str]:
    """The meanings of the models' keys, by path."""
    found: dict[str, str] = {}
    for entry in chain.from_iterable(listing.entries for listing in subject.listings):
        own = chain(*entry.rows.values()) if isinstance(entry, NamedTables) else [entry]
        found |= {x.path: x.meaning for x in own if x.meaning}
    return found


def random_inputs(subject: Subject) -> Iterator[Section]:
    if not subject.laws:
        return
    rows = []
    for path, places in by_whole(subject.laws).items():
        if law := subject.laws.get(path):
            rows.append(_distribution(path, law, unit_of(subject, path)))
        else:
            terms = f"{len(places)} standard normal terms"
            rows.append([path, "a random field", "-", "-", "-", "-", terms])
    headers = [
        "input",
        "distribution",
        "mean",
        "standard deviation",
        "CoV",
        "5 % to 95 %",
        "origin",
    ]
    blocks: list[Block] = [Table(headers, rows)]
    if subject.measure:
        copula = f"; {subject.copula} copula" if subject.copula else ""
        headers = ["input", "input", f"correlation ({subject.measure}{copula})"]
        blocks += [table(headers, subject.correlations), "The other pairs are uncorrelated."]
    elif len(subject.laws) > 1:
        blocks.append("The inputs are independent of each other.")
    if subject.condition:
        blocks.append("These are the inputs' distributions before the given condition is known.")
    yield "Random inputs", blocks
    pictures = [
        Picture(
            f"{path}: its values against the {law.name} distribution",
            partial(figures.measured, law.fit, path, unit_of(subject, path)),
            HALF,
        )
        for path, law in subject.laws.items()
        if law.fit
    ]
    if pictures:
        yield "Distributions fitted to measurements", [fit_table(subject), *pictures]


def _distribution(path: str, law: InputLaw, unit: Unit) -> list[str]:
    def number(value: float | None, unit: Unit = unit) -> str:
        return "-" if value is None else plain_number(unit.from_si(value))

    has_a_zero = unit.zero is None and law.mean and law.std and law.std < 100 * abs(law.mean)
    cov = f"{law.std / abs(law.mean):.3g}" if has_a_zero and law.std and law.mean else "-"
    return [
        axis_label(path, Unit("" if unit.name in ("-", HANDBOOK) else unit.name)),
        law.name + "".join(f", {side} {number(end)}" for side, end in law.cuts.items()),
        number(law.mean),
        number(law.std, Unit(unit.name, unit.size)),  # a difference, whatever the scale's zero
        cov,
        f"{number(law.low)} to {number(law.high)}",
        law.origin,
    ]
