"""Points out a threshold that seems to be in another unit or sense than its output."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from ot_crackwave.errors import AnalysisError, InputError
from ot_crackwave.quantities import read_quantity
from ot_crackwave.reliability.answer import Answer
from ot_crackwave.reliability.problem.events import Failure
from ot_crackwave.reliability.problem.limit_state import INFINITE, LimitState
from ot_crackwave.user_units import amount, text_for

#: Probabilities beyond which a single condition is as good as never met, or always.
_NEVER, _ALWAYS = 1e-9, 0.999
#: Factors between an output and its threshold: if the result is such, and among several conditions.
_APART, _FAR_APART = 20.0, 1000.0
_KEYS = ("above", "below", "between", "outside")


def threshold_remarks(
    failure: Failure, limit: LimitState, answer: Answer, verb: str = "fails"
) -> Iterator[str]:
    is_extreme = not _NEVER < (answer.probability or 0) < _ALWAYS
    if not is_extreme and len(failure.own_conditions) == 1:
        return
    for condition, nominal in zip(failure.own_conditions, _nominal(failure, limit), strict=False):
        threshold = condition.threshold
        if not (threshold and nominal and np.isfinite([threshold, nominal]).all()):
            continue
        factor = max(abs(threshold / nominal), abs(nominal / threshold))
        most, unit = _APART if is_extreme else _FAR_APART, ""
        if written := text_for(_KEYS, threshold):
            # Lives span many decades, and whoever wrote a unit has thought of it.
            unit = read_quantity(written, "").si
            most = np.inf if unit == "s" or "cycle" in written else _FAR_APART
        if nominal * threshold < 0 or factor > most:
            suspect = (
                "sign, and its side" if nominal * threshold < 0 else "unit, which is the output's"
            )
            yield (
                f"{failure.outputs[condition.column]} is nominally {amount(nominal, unit, 4)}, "
                f"and {verb} "
                f"{'above' if condition.above else 'below'} {amount(threshold, unit, 4)}; check "
                "the "
                f"threshold's {suspect}"
            )


def _nominal(failure: Failure, limit: LimitState) -> Sequence[float]:
    """Each condition's output; none where that would cost the method an evaluation of its own."""
    if failure.nominal:
        with suppress(InputError, AnalysisError):
            outputs = failure.nominal()
            return [outputs[condition.column] for condition in failure.conditions]
    if "at_origin" not in vars(limit):
        return []
    margins = np.where(np.abs(limit.at_origin) < INFINITE, limit.at_origin, np.nan)
    pairs = zip(failure.conditions, margins, strict=True)
    return [c.threshold + (-margin if c.above else margin) for c, margin in pairs]
