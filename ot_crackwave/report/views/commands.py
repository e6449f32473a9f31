"""The view of each command's results."""

from typing import Any

from ot_crackwave.report.views.detection import PodView
from ot_crackwave.report.views.fits import FitDocumentView
from ot_crackwave.report.views.identification import IdentifyView
from ot_crackwave.report.views.study import RunView
from ot_crackwave.report.views.view import DocumentView
from ot_crackwave.results.documents import Document

_VIEWS: dict[str, type[DocumentView[Any]]] = {
    "run": RunView,
    "fit": FitDocumentView,
    "identify": IdentifyView,
    "pod": PodView,
}


def view_of(results: Document) -> DocumentView[Document]:
    return _VIEWS[results.command](results)
