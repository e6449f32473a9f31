"""The files that a command names."""

import hashlib
from argparse import Namespace
from collections.abc import Callable, Sequence
from typing import Any

from ot_crackwave.cli.text import complain
from ot_crackwave.data.columns import read_columns
from ot_crackwave.mechanics.arrays import Reals
from ot_crackwave.reliability.estimation import collected_warnings
from ot_crackwave.study.documents import strict, to_json
from ot_crackwave.study.storage import Folder
from ot_crackwave.study.study import Study
from ot_crackwave.study.tables import Table, parse_setting


def read_study(arguments: Namespace) -> Study:
    changes = dict(map(parse_setting, arguments.set))
    return Study(arguments.study, changes, getattr(arguments, "method", ()))


def read_table(arguments: Namespace, names: Sequence[str] | None) -> dict[str, Reals]:
    options = {key: getattr(arguments, key) for key in ("sheet", "decimal", "encoding")}
    with collected_warnings() as (notes, _):
        columns = read_columns(arguments.file, names, **options)
    for note in notes:
        complain("warning", note)
    return columns


def deliver(
    arguments: Namespace,
    sources: list[Any],
    compute: Callable[[], Table],
    show: Callable[[Table], None],
) -> int:
    """Print a command's results, and keep them under --out. `sources` is all that they rest on."""
    folder = None
    if arguments.out:
        digest = hashlib.sha256(to_json(strict({"sources": sources})).encode()).hexdigest()
        folder = Folder(
            arguments.out, {"command": arguments.command, "digest": digest}, arguments.overwrite
        )
    results = compute()
    if arguments.json:
        print(to_json(results), end="")
    else:
        show(results)
    for warning in results["warnings"]:
        complain("warning", warning)
    if folder:
        folder.keep_results(results)
    return 0
