"""The files that a command names."""

from argparse import Namespace
from collections.abc import Sequence

from ot_crackwave.cli.text import complain
from ot_crackwave.data.columns import read_columns
from ot_crackwave.mechanics.arrays import Reals
from ot_crackwave.reliability.estimation import collected_warnings
from ot_crackwave.study.study import Study
from ot_crackwave.study.tables import parse_setting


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
