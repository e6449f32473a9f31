"""The documents of `identify` and `pod`, which other commands need not load."""

from dataclasses import dataclass

from ot_crackwave.results.detection import Detection
from ot_crackwave.results.documents import Document, Heading
from ot_crackwave.results.estimates import Status
from ot_crackwave.results.identification import FoundCrack


@dataclass(frozen=True, kw_only=True)
class IdentifyDocument(Document, FoundCrack, Heading):
    command: str = "identify"


@dataclass(frozen=True, kw_only=True)
class PodDocument(Document, Detection, Heading):
    command: str = "pod"
    status: Status = "ok"
    #: What the sizes are, such as their column's header.
    size: str
