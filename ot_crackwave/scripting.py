"""Results at the package's edge: as dictionaries for a script, and as a folder with a report."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from html import escape
from os import PathLike
from pathlib import Path
from typing import Any

from ot_crackwave.data.stored import PAGE, SPREADSHEET, read_results, write_atomically
from ot_crackwave.errors import unknown
from ot_crackwave.report.spreadsheet import to_csv, to_rows
from ot_crackwave.report.views.study import ANALYSIS_VIEWS
from ot_crackwave.results.documents import Document, RunDocument, read_document
from ot_crackwave.results.plain import as_json_values
from ot_crackwave.study.reading.study import Source, Study
from ot_crackwave.study.reading.subject import stored_subject
from ot_crackwave.study.running.run import run
from ot_crackwave.study.storage import folder_at
from ot_crackwave.validation import Tree


class Results(Tree):
    """What --json prints. A notebook shows it as its report."""

    def to_pandas(self, analysis: str | None = None) -> Any:
        """The rows and columns of results.csv, as a `pandas.DataFrame`.

        Columns are in SI, unless their header names a unit. pandas must be installed, as it is by
        the extra `ot-crackwave[pandas]`.

        Args:
            analysis: A table of the study, such as "inspections", for its values alone. By
                default, a study with [failure] gives only its probabilities of failure.
        """
        try:
            import pandas
        except ImportError:
            raise ImportError("to_pandas needs pandas; pip install pandas") from None
        document = read_document(self)
        if analysis is not None:
            asked = [name for name in ANALYSIS_VIEWS if self.get(name)]
            if analysis not in asked or not isinstance(document, RunDocument):
                raise unknown("analysis", analysis, asked, "analysis")
            others: Tree = {name: [] for name in asked if name != analysis}
            document = replace(document, results=[], cases=None, **others)
        headers, rows = to_rows(document)
        return pandas.DataFrame(rows, columns=headers)

    def _repr_html_(self) -> str:
        size = "width: 100%; height: 45rem; border: 0"
        page = escape(_page(read_document(self)))
        return f'<iframe sandbox title="Report" style="{size}" srcdoc="{page}"></iframe>'


def run_study(
    source: Source,
    changes: Mapping[str, object] | None = None,
    methods: Sequence[str] = (),
    *,
    out: str | PathLike[str] | None = None,
    overwrite: bool = False,
    jobs: int = 1,
    client: object = None,
    models: Mapping[str, object] | None = None,
) -> Results:
    """Run a study, as `ot-crackwave run` does. The numbers do not depend on where it runs.

    Args:
        source: A study file's path, or its tables as a dictionary.
        changes: Values by their path in the file, as with --set: in SI, or text such as "2 m".
        methods: Labels of [methods], or names of algorithms, as with --method.
        out: A folder for the results and a report. Cases that it holds are not run again.
        overwrite: Whether to replace whatever results that folder holds.
        jobs: The number of local processes.
        client: A Dask client or a scheduler's address, in place of `jobs`.
        models: For each table of kind "external", by its name: an `External`, or its function.

    Returns:
        What `run --json` prints, as a dictionary.

    Example:
        >>> results = cw.run_study({
        ...     "model": {"kind": "formula", "outputs": {"margin": "3 - x"}},
        ...     "inputs": {"x": {"distribution": "Normal", "mean": 0.0, "std": 1.0}},
        ...     "failure": {"output": "margin", "below": 0.0},
        ... }, methods=["form"])
        >>> round(results["results"][0]["beta"], 4)
        3.0
    """
    study = Study(source, changes, [methods] if isinstance(methods, str) else methods, models)
    with folder_at(out, overwrite) as folder:
        results = run(study, folder, jobs, client)
        if folder:
            write_report(results, folder.path)
    return Results(as_json_values(results))


def load_results(folder: str | PathLike[str]) -> Results:
    """What a command stored with --out.

    Args:
        folder: The folder that --out wrote, or its results.json.

    Returns:
        What the command's --json prints, as a dictionary.

    Example:
        >>> study = {"model": {"kind": "formula", "outputs": {"y": "2 * x"}}, "statistics": {},
        ...          "inputs": {"x": {"distribution": "Normal", "mean": 0.0, "std": 1.0}}}
        >>> cw.run_study(study, out="first") == cw.load_results("first")
        True
    """
    return Results(read_results(folder))


def write_report(results: Document, folder: Path) -> None:
    write_atomically(folder / SPREADSHEET, to_csv(results))
    write_atomically(folder / PAGE, _page(results))


def _page(results: Document) -> str:
    from ot_crackwave.report.page import to_html  # matplotlib is slow to load

    return to_html(results, stored_subject(results))
