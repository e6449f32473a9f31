"""A case as a report shows it."""

from ot_crackwave.errors import InputError
from ot_crackwave.models.model import Model
from ot_crackwave.results.estimates import describe
from ot_crackwave.results.subject import InputLaw, Subject
from ot_crackwave.study.reading.case import Case
from ot_crackwave.study.reading.schema import Criterion
from ot_crackwave.study.reading.study import Study
from ot_crackwave.validation import Tree


def subject_of(case: Case) -> Subject:
    laws = {
        path: InputLaw(case.file.inputs[path].distribution, *law.span(0.05))
        for path, law in case.quantiles.items()
    }
    correlation, failure = case.file.correlation, case.file.failure
    return Subject(
        model=case.model,
        laws=laws,
        correlations=correlation.pairs if correlation else (),
        measure=correlation.measure if correlation else None,
        failure=_in_words(failure, case.model) if failure else None,
    )


def stored_subject(study: Tree | None) -> Subject | InputError | None:
    """That of the study which results hold, or why it cannot be had."""
    try:
        return None if study is None else subject_of(Study(study).first_case())
    except InputError as error:
        return error


def _in_words(criterion: Criterion, model: Model) -> str:
    if criterion.output is None:
        members = [_in_words(one, model) for one in criterion.any or criterion.all or ()]
        return f"({(' or ' if criterion.any else ' and ').join(members)})"
    side = "above" if criterion.above is not None else "below"
    limit, unit = getattr(criterion, side), model.output_units[criterion.output].strip("-")
    if isinstance(limit, dict):
        return f"{criterion.output} is {side} its nominal value with {describe(limit)}"
    return f"{criterion.output} is {side} {limit:g} {unit}".rstrip()
