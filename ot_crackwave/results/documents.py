"""All that a command answers: what --json prints, and --out stores."""

import platform
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cache
from importlib import import_module
from pkgutil import resolve_name
from typing import Generic, TypeVar, cast

from ot_crackwave.data.stored import FORMAT
from ot_crackwave.quantities import Unit
from ot_crackwave.results.analyses import Curve, OutputStatistics, Plan, SobolIndices
from ot_crackwave.results.bands import Band
from ot_crackwave.results.estimates import ErrorKind, GivenCondition, MethodRow, OfCase, Status
from ot_crackwave.results.fits import FittedLaws
from ot_crackwave.results.plain import from_dictionary, optional
from ot_crackwave.results.ranking import RankedCase
from ot_crackwave.results.units import WrittenUnits
from ot_crackwave.validation import Tree
from ot_crackwave.version import __version__

Found = TypeVar("Found", covariant=True)


@cache
def versions() -> dict[str, str]:
    """The versions of all that the numbers depend on."""
    libraries = {name: import_module(name).__version__ for name in ("openturns", "numpy", "scipy")}
    return {"ot_crackwave": __version__, **libraries, "python": platform.python_version()}


@dataclass(frozen=True, kw_only=True)
class DataSource:
    """Which data file was read and how, for whoever repeats the work."""

    file: str
    sha256: str
    options: Mapping[str, object]


@dataclass(frozen=True, kw_only=True)
class Heading:
    """A base of its own, so that a result's fields stand between these and those of `Document`."""

    format: int = FORMAT
    command: str
    title: str | None = optional()
    seed: int | None = optional()


@dataclass(frozen=True, kw_only=True)
class Document(Heading):
    data: DataSource | None = optional()
    #: How each data file was read, as a `FileAccount` gives it, with the `path` of its table.
    files: list[Tree] | None = optional()
    #: The tables of the study, with their defaults filled in.
    study: Tree | None = optional()
    versions: Mapping[str, str] = field(default_factory=versions)


@dataclass(frozen=True, kw_only=True)
class AnalysisRow(OfCase, Generic[Found]):
    """One analysis of one case."""

    status: Status
    outputs: Mapping[str, Found]
    error: ErrorKind | None
    warnings: list[str]
    #: The condition of [given], on which the outputs are conditional.
    given: GivenCondition | None = optional()


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """The rows of one case or of many: the methods', then each analysis's by its table's name."""

    results: list[MethodRow]
    statistics: list[AnalysisRow[OutputStatistics]] = field(default_factory=list)
    sensitivity: list[AnalysisRow[SobolIndices]] = field(default_factory=list)
    fit: list[AnalysisRow[FittedLaws]] = field(default_factory=list)
    failure_curve: list[AnalysisRow[Curve]] = field(default_factory=list)
    inspections: list[AnalysisRow[Plan]] = field(default_factory=list)
    bands: list[AnalysisRow[Band]] = field(default_factory=list)

    def analysis(self, name: str) -> list[AnalysisRow[object]]:
        return cast(list[AnalysisRow[object]], getattr(self, name))

    def rows(self) -> list[MethodRow | AnalysisRow[object]]:
        return [*self.results, *(row for name in ANALYSES for row in self.analysis(name))]


SECTIONS = [section.name for section in fields(Outcome)]
ANALYSES = SECTIONS[1:]


@dataclass(frozen=True, kw_only=True)
class RunDocument(Document, Outcome, Heading):
    command: str = "run"
    written_units: WrittenUnits | None = optional()
    #: The paths in `study` that the user did not write, each with the name of any constants there.
    filled_in: dict[str, str] | None = optional()
    #: The SI units of the outputs that fail or are analysed, and of each of a row's thresholds.
    output_units: dict[str, str] | None = optional()
    threshold_units: list[str] | None = optional()
    #: The points of external models that an earlier run had stored.
    reused_points: int | None = optional()
    #: The rows of [cases], from the worst to the best.
    cases: list[RankedCase] | None = optional()


@dataclass(frozen=True, kw_only=True)
class FitDocument(Document, FittedLaws, Heading):
    command: str = "fit"
    status: Status = "ok"
    column: str
    #: The unit of the values, if it is known, with its size in SI.
    unit: Unit | None = optional()


#: By their command, as "module:class" in this package. Only the one that is needed is loaded.
_DOCUMENTS = {
    "run": "documents:RunDocument",
    "fit": "documents:FitDocument",
    "fit_master_curve": "master_curve:MasterCurveDocument",
    "fit_sn_curve": "sn_fit:SNFitDocument",
    "identify": "inspection_documents:IdentifyDocument",
    "pod": "inspection_documents:PodDocument",
    "calibrate": "calibration:CalibrateDocument",
}


def read_document(plain: Tree) -> Document:
    kind: type[Document] = resolve_name(f"{__package__}.{_DOCUMENTS[plain['command']]}")
    return from_dictionary(kind, plain)
