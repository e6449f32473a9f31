"""What drives a probability of failure, in a sentence, a figure and a table."""

from collections.abc import Iterator, Mapping
from functools import partial

from ot_crackwave.display.blocks import PAGE_WIDTH, Block, Picture, table
from ot_crackwave.quantities import Unit
from ot_crackwave.report.figures.estimates import MOST_BARS, shares
from ot_crackwave.results.drivers import Driver, Drivers
from ot_crackwave.user_units import in_words

HEADING = "What drives the result"
NOT_KNOWN = (
    "What drives the result cannot be told: too few samples failed, or they differ too little "
    "from the rest, or the method keeps none. More samples, or the method auto, may tell."
)
_MOST_NAMED, _ENOUGH, _LEAST = 3, 0.85, 0.1
_WORDS = {
    "high": "a high {}",
    "low": "a low {}",
    "extreme": "{} in either tail",
    "central": "{} within a narrow band",
    None: "{}",
}


def _ranked(drivers: Drivers) -> list[tuple[str, Driver]]:
    return sorted(drivers.inputs.items(), key=lambda item: -item[1].share)


def driver_sentence(drivers: Drivers, what: str = "Failure") -> str:
    """`what` begins the sentence, as "Failure by the horizon" might."""
    named, total = list[str](), 0.0
    for name, driver in _ranked(drivers)[:_MOST_NAMED]:
        if named and (total >= _ENOUGH or driver.share < _LEAST):
            break
        # A downward load that is "low" is a great one.
        is_negative = driver.side == "low" and (driver.value or 0) < 0
        words = "a more negative {}" if is_negative else _WORDS[driver.side]
        named.append(f"{words.format(name)} ({100 * driver.share:.0f} %)")
        total += driver.share
    listed = " and ".join(filter(None, [", ".join(named[:-1]), named[-1]]))
    if total < 0.5:
        return f"{what} comes from many inputs together, and most from {listed}."
    return f"{what} comes mostly from {listed}."


def driver_blocks(
    drivers: Drivers | None,
    units: Mapping[str, Unit],
    what: str = "Failure",
    meanings: Mapping[str, str] | None = None,
) -> Iterator[Block | Picture]:
    """For a page, under `HEADING`. `units` are those in which to show the inputs, by path."""
    if drivers is None:
        yield NOT_KNOWN
        return
    yield driver_sentence(drivers, what)
    ranked, is_sampled = _ranked(drivers)[:MOST_BARS], drivers.basis == "failed samples"
    if is_sampled:
        basis = f"how far it lies from its usual values in {drivers.count:,} failed samples"
    elif drivers.count == 1:
        basis = "its importance factor at the design point"
    else:
        basis = f"its importance factors at {drivers.count} design points, by their probability"
    bars = {name: driver.share for name, driver in ranked}
    size = PAGE_WIDTH, 0.7 + 0.25 * len(bars)
    yield Picture(f"Each input's share, from {basis}", partial(shares, bars, "share (%)"), size)
    typical = "median among the failures" if is_sampled else "at the design point"
    explained = meanings if meanings and any(meanings.values()) else {}
    rows = (
        [name, f"{100 * x.share:.0f} %", x.side, _value(x.value, units.get(name) or Unit(""))]
        + [explained.get(name, "")] * bool(explained)
        for name, x in ranked
    )
    yield table(["input", "share", "fails when", typical, *["meaning"] * bool(explained)], rows)
    if more := len(drivers.inputs) - len(ranked):
        rest = 1 - sum(bars.values())
        yield f"The other {more:,} inputs have {100 * rest:.0f} % between them."
    if drivers.are_dependent:
        yield (
            "The inputs depend on each other, by a correlation or through what is given. One may "
            "have a share only because it moves with another, and a small share does not mean "
            "that an input can be held fixed."
        )


def _value(value: float | None, unit: Unit) -> str | None:
    return None if value is None else in_words(value, unit, 3)
