"""A case as a report shows it."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ot_crackwave.errors import AnalysisError, InputError
from ot_crackwave.models.model import Model
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.quantities import Unit
from ot_crackwave.results.documents import Document, RunDocument
from ot_crackwave.results.estimates import describe
from ot_crackwave.results.subject import InputLaw, MeasuredFit, Subject
from ot_crackwave.results.units import WrittenUnits, written
from ot_crackwave.statistics.runtime import seeded
from ot_crackwave.statistics.sample_fits import SampleFit
from ot_crackwave.study.reading.case import Case
from ot_crackwave.study.reading.schema import Criterion
from ot_crackwave.study.reading.study import Study

_CLOUD = 3000  # samples in a figure


def subject_of(case: Case, units: WrittenUnits | None = None) -> Subject:
    units, parameters = units or WrittenUnits(), case.model.parameters
    laws = {}
    for path, law in case.quantiles.items():
        entry = case.file.inputs[path]
        laws[path] = InputLaw(
            entry.distribution, *law.span(0.05), _measured(entry.fit(parameters[path].unit))
        )
    correlation, failure = case.file.correlation, case.file.failure
    return Subject(
        model=case.model,
        laws=laws,
        correlations=correlation.pairs if correlation else (),
        measure=correlation.measure if correlation else None,
        copula=correlation.copula if correlation else None,
        failure=_in_words(failure, case.model, iter(units.thresholds)) if failure else None,
        has_a_condition=bool(case.file.given),
        sample=partial(_sample, case) if case.marginals and not case.model.is_costly else None,
        units=units,
    )


def _sample(case: Case, outputs: Sequence[str]) -> Reals:
    with seeded(case.file.seed):
        try:
            points = case.sampler.draw(_CLOUD)
        except AnalysisError:  # no point meets [given], as the results say
            return np.empty((0, len(outputs)))
        return np.array(case.function(outputs)(points))


def stored_subject(results: Document) -> Subject | InputError | None:
    """That of the study which results hold, or why it cannot be had."""
    if results.study is None:
        return None
    units = results.written_units if isinstance(results, RunDocument) else None
    try:
        table = {key: value for key, value in results.study.items() if key != "cases"}
        study, ranking = Study(table), getattr(results, "cases", None) or ()
        for row in (row for row in ranking if row.status != "failed"):  # from the worst
            return subject_of(study.case(row.case), units)
        return subject_of(study.first_case(), units)
    except InputError as error:
        return error


def _measured(fit: SampleFit | None) -> MeasuredFit | None:
    if fit is None:
        return None
    values, size, run_outs = fit.values, len(fit.values), 0
    positions = (np.arange(size) + 0.5) / size
    if fit.censored:
        at, after = fit.censored.kaplan_meier
        failures = fit.censored.values[~fit.censored.stopped]
        middles = ((after + np.r_[0, after[:-1]]) / 2)[at.searchsorted(failures)]
        values, positions = (
            (-failures[::-1], 1 - middles[::-1]) if fit.is_mirrored else (failures, middles)
        )
        run_outs = size - len(values)
    cdf = np.ravel(fit.law.computeCDF(values[:, None]))
    return MeasuredFit(values, cdf, positions, fit.method, fit.distance, run_outs)


def _in_words(criterion: Criterion, model: Model, units: Iterator[Unit | None]) -> str:
    """`units` gives that of each threshold in turn."""
    if criterion.output is None:
        members = [_in_words(one, model, units) for one in criterion.any or criterion.all or ()]
        return f"({(' or ' if criterion.any else ' and ').join(members)})"
    sides = []
    for _, is_above, limit in criterion.limits():
        unit = next(units, None) or Unit(model.output_units[criterion.output].strip("-"))
        if isinstance(limit, dict):
            text = f"its nominal value with {describe(limit)}"
        else:
            text = f"{written(limit, unit):g}".rstrip()
        sides.append(f"{'above' if is_above else 'below'} {text}")
    return f"{criterion.output} is {(' and ' if criterion.between else ' or ').join(sides)}"
