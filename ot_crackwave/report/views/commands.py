"""The view of each command's results."""

from importlib import import_module

from ot_crackwave.report.views.view import DocumentView
from ot_crackwave.results.documents import Document

#: As "module:class" in this package. Only the one that is needed is loaded.
_VIEWS = {
    "run": "study:RunView",
    "fit": "fits:FitDocumentView",
    "identify": "identification:IdentifyView",
    "pod": "detection:PodView",
}


def view_of(results: Document) -> DocumentView[Document]:
    module, name = _VIEWS[results.command].split(":")
    view: DocumentView[Document] = getattr(import_module(f"{__package__}.{module}"), name)(results)
    return view
