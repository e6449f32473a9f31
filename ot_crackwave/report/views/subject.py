"""The model and the inputs that results are about."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ot_crackwave.display.blocks import (
    Cloud,
    Picture,
    Section,
    Table,
    cell,
    rounded,
    table,
)
from ot_crackwave.models.kinds import portrait_of
from ot_crackwave.quantities import HANDBOOK, Unit
from ot_crackwave.results.estimates import by_whole
from ot_crackwave.results.subject import Subject

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def unit_of(subject: Subject, path: str) -> Unit:
    """The unit in which a parameter is shown."""
    return subject.units.parameters.get(path) or Unit(subject.model.parameters[path].unit)


def parameter_table(subject: Subject, paths: Iterable[str]) -> Table:
    known, rows = subject.model.parameters, []
    laws = {subject.model.full_path(path): law for path, law in subject.laws.items()}
    paths = list(paths)
    for path, places in by_whole(paths).items():
        if path not in known:
            rows.append([path, None, "", f"a field of {len(places)} standard normal terms"])
            continue
        own, law = known[path], laws.get(subject.model.full_path(path))
        unit = subject.units.parameters.get(path) or Unit(own.unit)
        nominal = (
            cell(None if own.value is None else unit.from_si(own.value))
            + " (derived)" * own.derived
        )
        spread = ""
        if law:
            spread = (
                f"{law.name}, 90 % within {unit.from_si(law.low):.4g} to "
                f"{unit.from_si(law.high):.4g}"
            )
        rows.append([path, nominal, unit.name.replace(HANDBOOK, "its table's own"), spread])
    return table(["parameter", "nominal", "unit", "distribution"], rows)


def output_table(subject: Subject, values: Mapping[str, float | None] | None = None) -> Table:
    rows = []
    for name, si in subject.model.output_units.items():
        unit = subject.units.outputs.get(name) or Unit(si)
        shown = (
            []
            if values is None
            else [None if (value := values[name]) is None else unit.from_si(value)]
        )
        rows.append([name, *shown, unit.name])
    return table(["output", *["value"] * (values is not None), "unit"], rows)


def fit_table(subject: Subject) -> Table:
    """The inputs whose distributions were fitted to measurements."""
    rows = []
    for path, law in subject.laws.items():
        if fit := law.fit:
            unit = unit_of(subject, path)
            values = unit.from_si(fit.values)
            spread = [rounded(float(x), 4) for x in (values.mean(), values.std(ddof=1))]
            count = f"{len(values):,}" + f" and {fit.run_outs:,} run-outs" * bool(fit.run_outs)
            rows.append(
                [
                    path,
                    count,
                    *(["-"] * 2 if fit.run_outs else spread),
                    unit.name,
                    law.name,
                    fit.method,
                    f"{fit.distance:.4f}",
                ]
            )
    return table(
        ["input", "values", "mean", "std", "unit", "distribution", "fitted by", "distance"], rows
    )


def structure_sections(subject: Subject) -> Iterator[Section]:
    portrait = portrait_of(subject.model)
    yield portrait.heading, [portrait.structure]
    yield from ((heading, [block]) for heading, block in portrait.members.items())


def response_sections(subject: Subject) -> Iterator[Section]:
    portrait = portrait_of(subject.model)
    for heading, cloud in portrait.clouds.items():
        yield heading, [Picture(cloud.caption, partial(_with_a_sample, cloud, subject), cloud.size)]
    for heading, picture in portrait.responses.items():
        yield heading, picture if isinstance(picture, list) else [picture]


def _with_a_sample(cloud: Cloud, subject: Subject, ax: "Axes") -> None:
    none = np.empty((0, len(cloud.outputs)))
    cloud.draw(subject.sample(cloud.outputs) if subject.sample else none, ax)
