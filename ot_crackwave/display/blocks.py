"""What a terminal or a page is made of: lines of text, tables and pictures."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ot_crackwave.numerics.arrays import Reals

if TYPE_CHECKING:  # a terminal never draws, and matplotlib is slow to load
    from matplotlib.axes import Axes

#: Sizes in inches. The page is 8 wide.
PAGE_WIDTH = 8.0
HALF, WIDE, TALL, STRIP = (3.9, 2.9), (PAGE_WIDTH, 3.0), (PAGE_WIDTH, 3.6), (PAGE_WIDTH, 2.2)


@dataclass(frozen=True)
class Table:
    headers: Sequence[str]
    rows: list[list[str]]
    #: For a page: what stands above it, and in small print below.
    caption: str = ""
    note: str = ""


@dataclass(frozen=True)
class Subheading:
    text: str


@dataclass(frozen=True)
class Picture:
    caption: str
    draw: Callable[["Axes"], object]
    size: tuple[float, float] = WIDE


@dataclass(frozen=True)
class Cloud:
    """A picture of a model's `outputs` in a sample, which may have no rows."""

    caption: str
    outputs: Sequence[str]
    draw: Callable[[Reals, "Axes"], object]
    size: tuple[float, float] = WIDE


#: What a terminal can show: a table, or a line of text.
Block = Table | str
#: A heading of a page, and what stands under it.
Section = tuple[str, Sequence[Block | Picture | Subheading]]


@dataclass(frozen=True)
class Portrait:
    """How a nominal model is shown."""

    structure: Picture | Table
    #: What it does under its load, by heading.
    responses: Mapping[str, Picture | list[Picture]] = field(default_factory=dict)
    #: What it is made of, by heading.
    members: Mapping[str, Picture | Table] = field(default_factory=dict)
    #: What it does over the inputs' distributions, by heading.
    clouds: Mapping[str, Cloud] = field(default_factory=dict)
    #: The heading of `structure`, if that word does not suit it.
    title: str = ""

    @property
    def heading(self) -> str:
        return self.title or ("Structure" if isinstance(self.structure, Picture) else "Model")


def chapter(heading: str, sections: Iterable[Section]) -> Section:
    """With their headings as its subheadings. One that has none comes straight under its own."""
    blocks: list[Block | Picture | Subheading] = []
    for text, own in sections:
        blocks += [Subheading(text), *own] if text and own else own
    return heading, blocks


def table(headers: Sequence[str], rows: Iterable[Iterable[object]]) -> Table:
    return Table(headers, [[cell(value) for value in row] for row in rows])


def cell(value: object) -> str:
    return span(value, 3) if isinstance(value, list | tuple) else rounded(value, 7)


def span(ends: Sequence[object] | None, digits: int) -> str:
    return " to ".join(rounded(end, digits) for end in ends) if ends else "-"


def rounded(value: object, digits: int) -> str:
    if not isinstance(value, float):
        return "-" if value is None else str(value)
    if math.isnan(value):
        return "-"
    # Near 1, what matters of a probability is how far it falls short.
    if 0.9995 < value < 1:
        digits += int(-math.log10(1 - value)) - 1
    return f"{value:.{digits}g}"
