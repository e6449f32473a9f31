"""What a kind of result must say of itself, so that terminal, page and spreadsheet can show it."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Generic, Literal, NamedTuple, TypeVar

from ot_crackwave.display.blocks import Block, Picture, Section
from ot_crackwave.errors import InputError
from ot_crackwave.results.estimates import Status
from ot_crackwave.results.subject import Subject

Found = TypeVar("Found")

#: A row of the spreadsheet, by its headers.
Cells = Mapping[str, object]
#: What a study is about, or why that cannot be shown; None for results of a data file.
About = Subject | InputError | None


@dataclass(frozen=True)
class Headline:
    """What a reader must see first."""

    subject: str
    value: str
    detail: str
    status: Status = "ok"


class Remark(NamedTuple):
    kind: Literal["error", "warning"]
    text: str


class View(ABC, Generic[Found]):
    """Says what one kind of result shows, whether in the terminal, the page or the spreadsheet.

    Args:
        found: The result: a frozen dataclass of `results`.
    """

    def __init__(self, found: Found) -> None:
        self.found = found

    @abstractmethod
    def blocks(self) -> Iterable[Block]:
        """The result's tables and lines of text, for the terminal and the page."""

    @abstractmethod
    def cells(self) -> Iterable[Cells]:
        """The result's rows of results.csv, each a mapping from a header to its value."""

    def warnings(self) -> Iterable[str]:
        """The result's warnings, as sentences for the user."""
        return ()


class AnalysisView(View[Found]):
    """The view of what one analysis of a study found for one output."""

    #: The output's name follows it.
    heading: ClassVar[str]
    #: Whether it has a headline even beside a probability of failure.
    is_an_answer: ClassVar[bool] = False

    def __init__(self, found: Found, label: str = "") -> None:
        """`label` is the output's name, with its unit."""
        super().__init__(found)
        self.label = label

    @abstractmethod
    def answer(self, output: str) -> Headline:
        """The one number that a reader must see first, for the output of that name."""

    def pictures(self, label: str) -> Iterable[Picture]:
        """The figures for the page. `label` is the output's name with its unit, for an axis."""
        return ()


class DocumentView(View[Found]):
    """The view of all that a command answered."""

    #: For results that have none of their own.
    title: ClassVar[str]

    @abstractmethod
    def answers(self) -> Iterable[Headline]:
        """The headlines with which the page opens."""

    @abstractmethod
    def sections(self, about: About) -> Iterable[Section]:
        """The page's sections in order.

        `about` is the study's model and inputs, if there are any.
        """

    def remarks(self) -> Iterable[Remark]:
        """The errors and warnings to show above the results."""
        return (Remark("warning", text) for text in self.warnings())


def doubt_in(status: Status) -> list[Block]:
    return [] if status == "ok" else [f"Status: {status}, see the warnings."]


def ends(interval: Sequence[float | None] | None, prefix: str = "") -> Cells:
    lower, upper = interval or (None, None)
    return {f"{prefix}lower": lower, f"{prefix}upper": upper}
