"""The files that a command names."""

import hashlib
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

from ot_crackwave.display.text import complain
from ot_crackwave.errors import refuse
from ot_crackwave.report.terminal import print_results
from ot_crackwave.results.documents import DataSource, Document
from ot_crackwave.results.plain import as_json_values, as_stored, to_json
from ot_crackwave.scripting import write_report
from ot_crackwave.study.reading.study import Study
from ot_crackwave.study.reading.supplied import load_model
from ot_crackwave.study.reading.toml import parse_setting
from ot_crackwave.study.storage import folder_at

_NOT_ABOUT_THE_DATA = ("command", "handler", "file", "study", "set", "out", "overwrite", "json")


def read_study(arguments: Namespace) -> Study:
    settings = [parse_setting(setting) for setting in arguments.set]
    changes = dict(settings)
    for path, value in settings:
        if value != changes[path]:
            complain("warning", f"--set gives {path} twice; the last value is used")
    models = dict(map(load_model, given := getattr(arguments, "model", ())))
    if len(models) < len(given):
        raise refuse("--model", "names one table twice; keep one")
    study = Study(arguments.study, changes, getattr(arguments, "method", ()), models)
    if study.cases and getattr(arguments, "command", None) not in ("check", "eval", "run"):
        raise refuse("cases", "is for check, eval and run; this command takes a study of one case")
    return study


@contextmanager
def solvers_print_aside(arguments: Namespace) -> Iterator[None]:
    """What a user's solver prints goes to standard error, so that the results stay readable."""
    if not arguments.model:
        yield
        return
    sys.stdout.flush()
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)


def data_source(arguments: Namespace) -> DataSource:
    """Which data file was read and how, for whoever repeats the work."""
    with arguments.file.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    return DataSource(file=arguments.file.name, sha256=digest, options=data_options(arguments))


def deliver(
    arguments: Namespace,
    sources: list[object],
    compute: Callable[[], Document],
    data: DataSource | None = None,
) -> int:
    """Print a command's results, and keep them under --out.

    `sources` is all that they rest on; `data` is given if that is one file alone.
    """
    with folder_at(arguments.out, arguments.overwrite) as folder:
        if folder:
            digest = hashlib.sha256(to_json({"sources": sources}).encode()).hexdigest()
            is_known = bool(
                data and folder.holds_nothing_but(arguments.command, as_json_values(data))
            )
            folder.claim({"command": arguments.command, "digest": digest}, is_known)
        results = as_stored(compute())
        try:
            print_results(results, arguments.json)
        finally:
            if folder:
                folder.keep_results(results)
                write_report(results, folder.path)
    return 0


def data_options(arguments: Namespace) -> dict[str, object]:
    """The flags that were given about the data file."""
    return {
        key: value.name if isinstance(value, Path) else value
        for key, value in vars(arguments).items()
        if key not in _NOT_ABOUT_THE_DATA and value is not False and value not in (None, [])
    }
