"""A study as OpenTURNS's own objects, for a script."""

import math
import warnings
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
import openturns as ot

from ot_crackwave.errors import AccuracyWarning, refuse
from ot_crackwave.functions import Cap, caps_of, function
from ot_crackwave.models.model import Model
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.reliability.problem.events import Failure, FailureSystem
from ot_crackwave.reliability.problem.limit_state import LimitState
from ot_crackwave.reliability.problem.native_events import BEFORE_THE_CONDITION
from ot_crackwave.reliability.problem.tally import Tally
from ot_crackwave.remarks import collected_warnings, warn_of
from ot_crackwave.study.reading.case import Case
from ot_crackwave.study.reading.study import Source, Study
from ot_crackwave.study.reading.supplied import check_all_are_supplied
from ot_crackwave.user_units import in_units_of

_ONE_COPY = 'run_study gives the structure, and load_study(file, {"copies": None}) one copy'


class _Reminder:
    """Hands a function's outputs on, with a warning until the script has asked for `given`."""

    is_needed = True

    def __deepcopy__(self, memo: object) -> "_Reminder":
        return self  # OpenTURNS copies a function for each event

    def __call__(self, rows: Sequence[Sequence[float]]) -> Reals:
        if self.is_needed:
            text = (
                "the study has [given], which its function, distribution and event leave out; "
                "allow for study.given, as cw.estimate(study.event, given=study.given) does"
            )
            warnings.warn(text, AccuracyWarning, stacklevel=1)
        return np.array(rows)

    def after(self, model: ot.Function) -> ot.Function:
        count = model.getOutputDimension()
        handed_on = ot.PythonFunction(count, count, func_sample=self)
        identity = ot.IdentityFunction(count)
        handed_on.setGradient(identity.getGradient())
        handed_on.setHessian(identity.getHessian())
        handed_on.setOutputDescription(model.getOutputDescription())
        return ot.Function(ot.ComposedFunction(handed_on, model))


class LoadedStudy:
    """A study's model, distribution and failure event. With a sweep, at the file's own values."""

    def __init__(
        self, study: Study, values: Mapping[str, object] | None = None, cap: Cap | None = None
    ) -> None:
        self._study, self._is_a_case, self._cap = study, values is not None, cap
        #: In one of `cases`: its own values by their path in the file, in SI.
        self.values = {} if values is None else values
        #: In one of `cases`, if that is a row of [cases]: the row's id.
        self.id: str | None = getattr(values, "id", None)
        self._reminder = _Reminder()

    def __repr__(self) -> str:
        given = self._study.table.get("given")
        more = f", given={given}" if given else ""
        return f"LoadedStudy({self._study.table.get('title', '')!r}, {self.values}{more})"

    @cached_property
    def _case(self) -> Case:
        case = self._study.case(self.values)
        forgotten = self._study.forgotten_units(self.values, case)
        with in_units_of(texts=self._study.texts):
            warn_of([*map(AccuracyWarning, forgotten), *case.slips_of_inputs])
        return case

    @cached_property
    def cases(self) -> list["LoadedStudy"]:
        """A loaded study for each combination of the swept values, or for each row of [cases]."""
        if self._is_a_case or self._study.points == [{}]:
            return [self]
        return [LoadedStudy(self._study, point, self._cap) for point in self._study.points]

    @property
    def model(self) -> Model:
        return self._case.model

    @cached_property
    def distribution(self) -> ot.Distribution:
        """The inputs' joint distribution, described by their paths.

        It does not allow for `given`.
        """
        if not self._case.marginals:
            raise refuse("inputs", "is missing; the study has no random parameter")
        distribution = ot.Distribution(self._case.distribution)
        if self._case.file.copies:
            text = f"the study's distribution and function are those of a single copy; {_ONE_COPY}"
            warn_of([AccuracyWarning(text)])
        if self._case.file.given:
            distribution.setName(BEFORE_THE_CONDITION)
        return distribution

    @cached_property
    def _inputs(self) -> ot.RandomVector:
        """OpenTURNS joins only those events that share one."""
        return ot.RandomVector(self.distribution)

    @cached_property
    def function(self) -> ot.Function:
        """The function from the inputs to the outputs that [failure] names, or else to all."""
        return self._function(self._case.failing_outputs or None)

    def _function(self, outputs: list[str] | None) -> ot.Function:
        law, cap, case = self.distribution, self._cap, self._case
        judged = list(dict.fromkeys([*case.failing_outputs, *case.given_paths.values()]))
        if outputs and len(judged) > len(outputs) and cap:
            caps = dict(zip(judged, caps_of(self.model, judged, cap), strict=True))
            cap = {name: caps[name] for name in outputs if caps[name] < math.inf}
        own = function(self.model, list(law.getDescription()), outputs, distribution=law, cap=cap)
        return self._reminder.after(own) if case.file.given else own

    @cached_property
    def event(self) -> ot.RandomVector:
        """The failure event: a threshold event, or a union or intersection of them.

        OpenTURNS's FORM has absolute tolerances, so an output that varies by much more or less than
        1 is divided by a power of ten, and so is its threshold.
        """
        if not self._case.file.failure:
            raise refuse("failure", "is missing; the study has no event")
        if self._case.file.copies:
            raise refuse("copies", f"a structure of copies has no single event; {_ONE_COPY}")
        return self._event(self._case.failure_alone)

    @cached_property
    def given(self) -> ot.RandomVector | None:
        """The condition of [given], as an event like `event`; None if the study has none."""
        self._reminder.is_needed = False
        return self._event(condition) if (condition := self._case.condition) else None

    def _event(self, failure: Failure) -> ot.RandomVector:
        is_single = len(failure.outputs) == 1 and failure.outputs == self._case.failing_outputs
        functions = [self.function] if is_single else [self._function([x]) for x in failure.outputs]
        inputs, scales = self._inputs, self._scales(failure)

        def event_of(member: int | FailureSystem) -> ot.RandomVector:
            if isinstance(member, FailureSystem):
                events = list(map(event_of, member.members))
                joined = ot.IntersectionEvent if member.needs_all else ot.UnionEvent
                return events[0] if len(events) == 1 else ot.RandomVector(joined(events))
            condition = failure.conditions[member]
            output = ot.CompositeRandomVector(
                _over(functions[condition.column], scales[member]), inputs
            )
            side = ot.Greater() if condition.above else ot.Less()
            return ot.ThresholdEvent(output, side, condition.threshold / scales[member])

        return event_of(failure.system)

    def _scales(self, failure: Failure) -> list[float]:
        if self.model.is_costly:  # one run at most
            sizes = [
                abs(one.threshold or self.model.evaluate()[failure.outputs[one.column]]) or 1
                for one in failure.conditions
            ]
        else:
            with collected_warnings():
                sizes = LimitState.of(failure, Tally()).scales.tolist()
        return [
            1.0 if 0.1 < size < 100 or not size < 1e100 else 10.0 ** round(math.log10(size))
            for size in sizes
        ]


def _over(output: ot.Function, scale: float) -> ot.Function:
    if scale == 1:
        return output
    scaled = ot.Function(
        ot.ComposedFunction(ot.LinearFunction([0.0], [0.0], ot.Matrix([[1 / scale]])), output)
    )
    scaled.setOutputDescription([f"{output.getOutputDescription()[0]} / {scale:g}"])
    return scaled


def load_study(
    source: Source,
    changes: Mapping[str, object] | None = None,
    *,
    models: Mapping[str, object] | None = None,
    cap: Cap | None = None,
) -> LoadedStudy:
    """A study as OpenTURNS's own objects, all in SI. No method is run.

    Args:
        source: A study file's path, or its tables as a dictionary.
        changes: Values by their path in the file, as with --set.
        models: For each table of kind "external", by its name: an `External`, or its function.
        cap: The most that a life may be, as for `function`.

    Returns:
        The study's `function`, `distribution`, `event` and `model`; and `cases`, which holds the
        same for
        each case of a sweep, with its `values`. Its `given` is the event of [given], or None: the
        others leave that out, so pass it on, as in `estimate(study.event, given=study.given)`.

    Example:
        >>> study = cw.load_study({
        ...     "model": {"kind": "formula", "outputs": {"margin": "3 - x"}},
        ...     "inputs": {"x": {"distribution": "Normal", "mean": 0.0, "std": 1.0}},
        ...     "failure": {"output": "margin", "below": 0.0},
        ... })
        >>> round(cw.estimate(study.event, "form").result.getHasoferReliabilityIndex(), 4)
        3.0
    """
    study = Study(source, changes, models=models)
    check_all_are_supplied(study.table, study.supplied)
    study.first_case()
    return LoadedStudy(study, cap=cap)
