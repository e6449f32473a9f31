"""A command's results in Python and on disk, with their page and their spreadsheet."""

from collections.abc import Mapping, Sequence
from html import escape
from os import PathLike
from pathlib import Path
from typing import Any

from ot_crackwave.data.results import read_results
from ot_crackwave.report.spreadsheet import to_csv
from ot_crackwave.study import running
from ot_crackwave.study.storage import PAGE, SPREADSHEET, write_atomically
from ot_crackwave.study.study import Source, Study


class Results(dict[str, Any]):
    """What --json prints. A notebook shows it as its report."""

    def _repr_html_(self) -> str:
        size = "width: 100%; height: 45rem; border: 0"
        return (
            f'<iframe sandbox title="Report" style="{size}" '
            f'srcdoc="{escape(_page(self))}"></iframe>'
        )


def run_study(
    source: Source,
    changes: Mapping[str, Any] | None = None,
    methods: Sequence[str] = (),
    *,
    out: str | PathLike[str] | None = None,
    overwrite: bool = False,
    jobs: int = 1,
    client: Any = None,
) -> Results:
    """Run a study file, or its tables as a dictionary, and return what `run --json` prints.

    `changes` and `methods` are the command's --set and --method. With `out`, results and a report
    go to that folder, and finished cases are not run again. `jobs` is a number of local processes,
    and `client` a Dask client or a scheduler's address. The numbers do not depend on either.
    """
    study = Study(source, changes, [methods] if isinstance(methods, str) else methods)
    results = Results(running.run(study, out, overwrite, jobs, client))
    if out is not None:
        write_report(results, Path(out))
    return results


def load_results(folder: str | PathLike[str]) -> Results:
    """What a command stored with --out, as its --json prints it."""
    return Results(read_results(folder))


def write_report(results: Mapping[str, Any], folder: Path) -> None:
    write_atomically(folder / SPREADSHEET, to_csv(results))
    write_atomically(folder / PAGE, _page(results))


def _page(results: Mapping[str, Any]) -> str:
    from ot_crackwave.report.page import to_html  # matplotlib is slow to load

    return to_html(results)
