"""The commands that read a data file."""

from argparse import Namespace
from collections.abc import Sequence

from ot_crackwave.cli import printing
from ot_crackwave.cli.text import complain
from ot_crackwave.data.columns import read_columns
from ot_crackwave.errors import refuse, suggestion
from ot_crackwave.mechanics.arrays import Reals
from ot_crackwave.reliability.estimation import collected_warnings
from ot_crackwave.statistics import fitting
from ot_crackwave.study import running, storage
from ot_crackwave.study.schema import FORMAT


def _columns(arguments: Namespace, names: Sequence[str] | None) -> dict[str, Reals]:
    options = {key: getattr(arguments, key) for key in ("sheet", "decimal", "encoding")}
    with collected_warnings() as (notes, _):
        columns = read_columns(arguments.file, names, **options)
    for note in notes:
        complain("warning", note)
    return columns


def fit(arguments: Namespace) -> int:
    columns = _columns(arguments, arguments.column and [arguments.column])
    if len(columns) > 1:
        raise refuse("--column", f"is needed; {suggestion('', columns)}")
    ((name, values),) = columns.items()
    fits = fitting.fit(values, lower=arguments.lower, upper=arguments.upper)
    found = fits.to_dict(arguments.quantile or (0.01, 0.5, 0.99), arguments.threshold)
    if arguments.json:
        print(storage.to_json(running.strict({"format": FORMAT, "column": name, **found})), end="")
    else:
        printing.print_fits(found)
    return 0
