"""Evaluates a model on samples of some of its parameters."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from ot_crackwave.errors import (
    AccuracyWarning,
    AnalysisError,
    InputError,
    bad_value,
    refuse,
    show,
    show_point,
    unknown,
)
from ot_crackwave.models.parts import Values, some_rows
from ot_crackwave.models.protocol import BLOCK, Evaluable
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.numerics.threads import MOST_THREADS, in_threads
from ot_crackwave.remarks import warn_of
from ot_crackwave.user_units import with_amount

Result = TypeVar("Result")
Block = TypeVar("Block")

_SAMPLED_REMEDY = "choose a distribution that stays in range, or truncate it with lower and upper"
_SAMPLED = f"This point was sampled: {_SAMPLED_REMEDY}"


def as_names(names: Sequence[str], what: str) -> list[str]:
    listed = [names] if isinstance(names, str) else list(names)
    seen = set()
    for name in listed:
        if not isinstance(name, str):
            raise bad_value(what, name, "must be a name in quotes")
        if name in seen:
            raise refuse(what, f"{show(name)} is listed twice; keep one")
        seen.add(name)
    return listed


class Binding:
    """Puts the columns of a sample in the place of some of a model's parameters."""

    def __init__(self, model: Evaluable, inputs: Sequence[str]) -> None:
        self.inputs = as_names(inputs, "inputs")
        parameters = model.parameters if self.inputs else {}
        for path in self.inputs:
            if path not in parameters:
                raise _not_a_parameter(model, path)
        self.slots = [slot for slot in model.slots() if slot.path in self.inputs]
        self.fixed = model.nominal_values()
        for slot in self.slots:
            for rival in slot.rivals:
                if rival in self.inputs:
                    raise refuse("inputs", f"{slot.path} and {rival} set the same thing; keep one")
                self.fixed.pop(rival, None)
        ranges = {slot.path: slot.open_range for slot in self.slots}
        self._lower, self._upper = np.reshape(
            [ranges.get(x, (-np.inf, np.inf)) for x in self.inputs], (-1, 2)
        ).T

    def __call__(self, sample: Reals) -> Values:
        values = self.fixed | dict(zip(self.inputs, sample.T.copy()[..., None], strict=True))
        if np.count_nonzero((sample > self._lower) & (sample < self._upper)) < sample.size:
            for slot in self.slots:
                slot.check(values[slot.path])
        return values

    def run(
        self, kernel: Callable[[Values, int], Result], sample: Reals, carried: Values | None = None
    ) -> Result:
        """Call `kernel` on the sample, adding the remedy where a drawn value is refused.

        `carried` holds further values of the same samples, from links that carry whole tables.
        """
        try:
            return kernel({**self(sample), **carried} if carried else self(sample), len(sample))
        except InputError as error:
            path, text = error.problems[0]
            if not self.inputs or text.endswith(_SAMPLED):
                raise
            unit = next((slot.unit for slot in self.slots if slot.path == path), "")
            raise refuse(path, f"{with_amount(text, unit)}. {_SAMPLED}") from None


def with_advice_for_scripts(error: InputError) -> InputError:
    """A script's point may be an optimiser's step, and no draw from a distribution."""
    advice = (
        "This point is outside model.bounds(inputs): give those to an optimiser, or if it came "
        "from a distribution, truncate it to them"
    )
    return InputError(*((path, text.replace(_SAMPLED, advice)) for path, text in error.problems))


class Evaluator:
    """Maps an array of (samples, inputs) to one of (samples, outputs), never holding NaN."""

    def __init__(self, model: Evaluable, inputs: Sequence[str], outputs: Sequence[str]) -> None:
        self.binding = Binding(model, inputs)
        self.outputs = as_names(outputs, "outputs")
        units = model.output_units
        if not self.outputs:
            raise refuse("outputs", f"name at least one of {', '.join(units)}")
        for name in self.outputs:
            if name not in units:
                raise unknown("outputs", name, units, "output")
        self.kernel = model.kernel(self.binding.inputs, self.outputs)
        self.slips = [
            *model.all_slips(),
            *own_inputs_left_out(model, self.binding.inputs, self.outputs),
        ]

    def __call__(self, sample: Reals, carried: Values | None = None) -> Reals:
        def block(rows: slice) -> Reals:
            return self._block(sample[rows], carried and some_rows(carried, rows))

        return np.concatenate(list(self._mapped(block, self._cuts(len(sample)))))

    def _cuts(self, samples: int) -> list[slice]:
        """By the sample's size alone, so that the numbers are the same on any workers."""
        one_a_thread = math.ceil(samples / MOST_THREADS)
        size = min(max(one_a_thread, BLOCK), self.kernel.largest_block)
        return [slice(start, start + size) for start in range(0, max(samples, 1), size)]

    def blocks(self, sample: Reals) -> list[Reals]:
        return [sample[rows] for rows in self._cuts(len(sample))]

    def each(self, blocks: Sequence[Reals]) -> Iterator[Reals]:
        return self._mapped(self._block, blocks)

    def _mapped(self, job: Callable[[Block], Reals], blocks: Sequence[Block]) -> Iterator[Reals]:
        warn_of(self.slips)  # at every call, so that each estimate carries them
        return in_threads(job, blocks) if self.kernel.is_thread_safe else map(job, blocks)

    def _block(self, sample: Reals, carried: Values | None = None) -> Reals:
        results = np.empty((len(sample), len(self.outputs)))
        columns = self.binding.run(self.kernel, sample, carried) if len(sample) else ()
        for index, column in enumerate(columns):
            results[:, index] = column.ravel()
        if np.count_nonzero(np.isnan(results)):
            row, index = np.argwhere(np.isnan(results))[0]
            point = show_point(self.binding.inputs, sample[row]) or "the nominal values"
            raise AnalysisError(f"{self.outputs[index]} is not a number (NaN) at {point}")
        return results


def own_inputs_left_out(
    model: Evaluable, inputs: Sequence[str], outputs: Sequence[str]
) -> list[AccuracyWarning]:
    """About the model's own inputs that a function of others leaves out."""
    if not inputs or not (lacking := {*model.own_inputs_of(outputs)}):
        return []
    lacking -= {*map(model.full_path, inputs)}
    return [
        AccuracyWarning(
            f"{x.if_fixed}; add the input {x.path}, with the distribution ot.Normal(0, 1)"
        )
        for x in model.slots()
        if x.path in lacking
    ]


def _not_a_parameter(model: Evaluable, path: str) -> InputError:
    value: object = model.model_dump(exclude_none=True)
    for key in path.split("."):
        value = value.get(key) if isinstance(value, dict) else None
    if value is None or isinstance(value, dict):
        return unknown("inputs", path, model.parameters, "parameter")
    return refuse("inputs", f"{path} is a setting, not a continuous quantity, so cannot be random")
