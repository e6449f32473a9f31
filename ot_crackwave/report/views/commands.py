"""The view of each command's results."""

from pkgutil import resolve_name

from ot_crackwave.report.views.view import DocumentView
from ot_crackwave.results.documents import Document

#: As "module:class" in this package. Only the one that is needed is loaded.
_VIEWS = {
    "run": "study:RunView",
    "fit": "fits:FitDocumentView",
    "fit_master_curve": "master_curve:MasterCurveView",
    "fit_sn_curve": "sn_fit:SNFitView",
    "identify": "identification:IdentifyView",
    "pod": "detection:PodView",
    "calibrate": "calibration:CalibrationView",
}


def view_of(results: Document) -> DocumentView[Document]:
    name = "ranking:RankingView" if getattr(results, "cases", None) else _VIEWS[results.command]
    view: DocumentView[Document] = resolve_name(f"{__package__}.{name}")(results)
    return view
