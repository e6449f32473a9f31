"""The commands that read a data file."""

from argparse import Namespace

from ot_crackwave.cli.reading import data_source, deliver, read_study, read_table
from ot_crackwave.errors import refuse, suggestion
from ot_crackwave.inspection.calibration import calibrate_paris
from ot_crackwave.models.fatigue_parts import LENGTH_UNITS
from ot_crackwave.statistics import fitting
from ot_crackwave.study.documents import document


def fit(arguments: Namespace) -> int:
    columns = read_table(arguments, arguments.column and [arguments.column])
    if len(columns) > 1:
        raise refuse("--column", f"is needed; {suggestion('', columns)}")
    ((name, values),) = columns.items()
    fits = fitting.fit(values, lower=arguments.lower, upper=arguments.upper)
    found = fits.to_dict(arguments.quantile or (0.01, 0.5, 0.99), arguments.threshold)
    results = document("fit", {"column": name, **found, "data": data_source(arguments)})
    return deliver(arguments, [name, found], lambda: results)


def calibrate(arguments: Namespace) -> int:
    model = read_study(arguments).first_case().model
    ((name, sizes),) = read_table(arguments, [arguments.size]).items()
    counts = [cycles for other, cycles in read_table(arguments, None).items() if other != name]
    found = calibrate_paris(model, [(sizes * LENGTH_UNITS[arguments.size_unit], n) for n in counts])
    print(
        f"# From {len(counts)} specimens; the worst misfit is {found.misfits.max():.1%} of a life."
    )
    print(found.to_toml(), end="")
    return 0
