"""A case as a report shows it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import zip_longest

import numpy as np

from ot_crackwave.errors import AnalysisError, InputError
from ot_crackwave.models.model import Model
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.quantities import Unit
from ot_crackwave.remarks import collected_warnings
from ot_crackwave.results.documents import Document, RunDocument
from ot_crackwave.results.estimates import describe
from ot_crackwave.results.subject import InputLaw, MeasuredFit, Subject
from ot_crackwave.results.units import WrittenUnits, written
from ot_crackwave.statistics.runtime import quiet, seeded
from ot_crackwave.statistics.sample_fits import SampleFit
from ot_crackwave.study.reading.case import Case
from ot_crackwave.study.reading.schema import Criterion
from ot_crackwave.study.reading.study import Study
from ot_crackwave.validation import Tree

_CLOUD = 3000  # samples in a figure


def subject_of(case: Case, units: WrittenUnits | None = None) -> Subject:
    units, parameters = units or WrittenUnits(), case.model.parameters
    laws = {}
    for path, law in case.quantiles.items():
        entry = case.file.inputs[path]
        fit = _measured(entry.fit(parameters[path].unit))
        laws[path] = InputLaw(entry.distribution, *law.span(0.05), fit)
    correlation, failure, given = case.file.correlation, case.file.failure, case.file.given
    outputs = map(units.outputs.get, case.given_paths.values())
    return Subject(
        model=case.model,
        laws=laws,
        correlations=correlation.pairs if correlation else (),
        measure=correlation.measure if correlation else None,
        copula=correlation.copula if correlation else None,
        failure=_in_words(failure, case.model, iter(units.thresholds)) if failure else None,
        condition=_in_words(given, case.model, outputs) if given else None,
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


def with_usual_units(
    case: Case, tables: Tree, units: WrittenUnits | None, outputs: Mapping[str, float | None]
) -> WrittenUnits:
    """Wherever the user wrote none. `outputs` are those to be shown, each with a typical value."""
    known, in_si = case.model.parameters, case.model.output_units
    parameters = {path: (known[path].unit, known[path].value) for path in known}
    for path, law in case.quantiles.items():
        parameters[path] = known[path].unit, known[path].value or max(map(abs, law.span(0.05)))
    typical = {name: (in_si.get(name, "s"), value) for name, value in outputs.items()}
    units = (units or WrittenUnits()).completed(tables, parameters, typical)
    pairs = zip_longest(units.thresholds, case.threshold_paths.values())
    return replace(units, thresholds=[own or units.outputs.get(name) for own, name in pairs])


def stored_subject(results: Document) -> Subject | InputError | None:
    """The subject of the study which results hold, or why it cannot be had."""
    if results.study is None:
        return None
    try:
        table = {key: value for key, value in results.study.items() if key != "cases"}
        study, ranking = Study(table), getattr(results, "cases", None) or ()
        for row in (row for row in ranking if row.status != "failed"):  # from the worst
            return _for_a_page(study.case(row.case), results)
        return _for_a_page(study.first_case(), results)
    except InputError as error:
        return error


def _for_a_page(case: Case, results: Document) -> Subject:
    from ot_crackwave.study.reading.listing import CaseKeys  # most runs make no page

    run = results if isinstance(results, RunDocument) else RunDocument(results=[])
    in_si = case.model.output_units
    names = [x for x in (*case.failing_outputs, *(run.output_units or ())) if x in in_si]
    typical = _typical_values(case, run)
    others = [x for x in dict.fromkeys([*names, *case.given_paths.values()]) if x not in typical]
    typical |= dict.fromkeys(others) | _nominal(case.model, others)
    subject = subject_of(
        case, with_usual_units(case, results.study or {}, run.written_units, typical)
    )
    keys = CaseKeys(case, run.filled_in)
    return replace(
        subject,
        laws={path: _in_full(case, path, law) for path, law in subject.laws.items()},
        listings=keys.of_models(),
        settings=keys.of_the_study(),
    )


def _nominal(model: Model, outputs: list[str]) -> dict[str, float]:
    if outputs and not model.is_costly:
        # The results hold the warnings and errors that matter.
        with collected_warnings(), suppress(InputError, AnalysisError):
            return model.evaluate(outputs)
    return {}


def _typical_values(case: Case, results: RunDocument) -> dict[str, float | None]:
    """The outputs' thresholds, and the ends of their curves."""
    thresholds = next((row.thresholds for row in results.results if row.thresholds), [])
    found: dict[str, float | None] = dict(
        zip(case.threshold_paths.values(), thresholds, strict=False)
    )
    for row in results.inspections[:1]:
        for name, plan in row.outputs.items():
            if plan.time_unit == "s":
                found.setdefault(name, plan.with_inspections.times[-1])
    for own in results.failure_curve[:1]:
        found = {name: curve.times[-1] for name, curve in own.outputs.items()} | found
    return found


def _in_full(case: Case, path: str, law: InputLaw) -> InputLaw:
    entry, marginal = case.file.inputs[path], case.marginals[path]
    mean = std = None
    with quiet(), suppress(RuntimeError, TypeError):  # it has no such moment
        mean = float(marginal.getMean()[0])
        std = float(marginal.getStandardDeviation()[0])
    ends = {"from": entry.lower, "up to": entry.upper}
    cuts = {side: end for side, end in ends.items() if end is not None}
    name = f"mirrored {law.name}" if entry.mirrored else law.name
    if entry.components:
        parts = (f"{x.distribution} ({x.weight:g})" for x in entry.components)
        name += f" of {', '.join(parts)}"
    elif entry.parameters:
        name += f"({', '.join(f'{x:.6g}' for x in entry.parameters)}), in SI"
    return replace(law, name=name, mean=mean, std=std, cuts=cuts, origin=_origin(case, path, law))


def _origin(case: Case, path: str, law: InputLaw) -> str:
    entry = case.file.inputs[path]
    if case.model.full_path(path) in case.model.own_inputs:
        return "the model's own scatter"
    if law.fit:
        source = entry.read_from.name if entry.read_from else "typed values"
        return f"fitted to {source}, by {law.fit.method}"
    if entry.quantity:
        return f"identified from measurements, as {entry.quantity}"
    origin = "model's value, typed spread" if entry.follows_the_model else "typed"
    is_cut = (entry.lower, entry.upper) != (None, None) and entry.distribution.lower() != "uniform"
    return origin + "; moments after truncation" * is_cut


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
