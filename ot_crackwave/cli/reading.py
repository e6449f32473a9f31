"""The files that a command names."""

import hashlib
from argparse import Namespace
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ot_crackwave.cli.printing import print_results
from ot_crackwave.cli.text import complain
from ot_crackwave.data.columns import find_columns
from ot_crackwave.data.layout import Column
from ot_crackwave.reliability.estimation import collected_warnings
from ot_crackwave.results import write_report
from ot_crackwave.study.documents import strict, to_json
from ot_crackwave.study.storage import Folder
from ot_crackwave.study.study import Study
from ot_crackwave.study.tables import Table, parse_setting

_NOT_ABOUT_THE_DATA = ("command", "handler", "file", "study", "set", "out", "overwrite", "json")


def read_study(arguments: Namespace) -> Study:
    changes = dict(map(parse_setting, arguments.set))
    return Study(arguments.study, changes, getattr(arguments, "method", ()))


def read_table(
    arguments: Namespace, names: Sequence[str] | None, ragged: bool = False
) -> list[Column]:
    options = {key: getattr(arguments, key) for key in ("sheet", "decimal", "encoding")}
    with collected_warnings() as (notes, _):
        columns = find_columns(arguments.file, names, ragged=ragged, **options)
    for note in notes:
        complain("warning", note)
    return columns


def data_source(arguments: Namespace) -> Table:
    """Which data file was read and how, for whoever repeats the work."""
    options = {
        key: value.name if isinstance(value, Path) else value
        for key, value in vars(arguments).items()
        if key not in _NOT_ABOUT_THE_DATA and value is not False and value not in (None, [])
    }
    with arguments.file.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    return {"file": arguments.file.name, "sha256": digest, "options": options}


def deliver(arguments: Namespace, sources: list[Any], compute: Callable[[], Table]) -> int:
    """Print a command's results, and keep them under --out. `sources` is all that they rest on."""
    folder = None
    if arguments.out:
        digest = hashlib.sha256(to_json(strict({"sources": sources})).encode()).hexdigest()
        folder = Folder(
            arguments.out, {"command": arguments.command, "digest": digest}, arguments.overwrite
        )
    results = compute()
    try:
        print_results(results, arguments.json)
    finally:
        if folder:
            folder.keep_results(results)
            write_report(results, folder.path)
    return 0
