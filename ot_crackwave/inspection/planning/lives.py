"""The probability of failure against time, from one sample of lives."""

from collections.abc import Sequence

import numpy as np
import openturns as ot

from ot_crackwave.errors import bad_value, refuse
from ot_crackwave.interrupts import interrupts_noticed
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.reliability.answer import Answer
from ot_crackwave.reliability.given.known import known_from
from ot_crackwave.results.analyses import Curve
from ot_crackwave.results.plain import as_dictionary
from ot_crackwave.statistics.runtime import seeded
from ot_crackwave.statistics.standard.space import Sampler, StandardSpace
from ot_crackwave.validation import Tree, misordered

_BLOCK = 50_000
_TIMES = 61  # of a curve, by default


def failure_curve(
    lives: ot.Function,
    distribution: ot.Distribution,
    times: Sequence[float] | None = None,
    *,
    given: ot.RandomVector | None = None,
    samples: int = 100_000,
    seed: int | None = None,
) -> dict[str, Tree]:
    """The probability of failure against time, from one sample.

    Args:
        lives: A function whose outputs are lives, in seconds or in cycles.
        distribution: The distribution of its inputs.
        times: The times of the curve, in the unit of the lives. By default they span the sample,
            evenly in the logarithm.
        given: An event on the same inputs that is known to have occurred, as for `estimate`.
        samples: How many lives to draw.
        seed: The seed of the random numbers; None draws from OpenTURNS's own stream.

    Returns:
        For each output, lists of the `times`, of the `probability` that the life is over by then,
        and of the `lower` and `upper` ends of its exact 95 % interval.

    Example:
        >>> life = ot.SymbolicFunction(["load"], ["1e6 / load^3"])
        >>> life.setOutputDescription(["life"])
        >>> curves = cw.failure_curve(life, ot.Uniform(5.0, 15.0), [1000.0], seed=1)
        >>> round(curves["life"]["probability"][0], 2)
        0.5
    """
    for doubt in misordered(lives.getInputDescription(), distribution.getDescription()):
        raise refuse("distribution", doubt)
    with seeded(seed):
        inputs = known_from(given, distribution) or StandardSpace(distribution)
        return as_dictionary(curves_of(lives, inputs, times, samples))


@interrupts_noticed()
def curves_of(
    lives: ot.Function, inputs: Sampler, times: Sequence[float] | None, samples: int
) -> dict[str, Curve]:
    if times is not None and not all(0 <= time < np.inf for time in times):
        raise bad_value("times", list(times), "must be finite and at least 0")
    if samples < 1:
        raise bad_value("samples", samples, "must be at least 1")
    sample = inputs.outputs_of(lives, samples, _BLOCK)
    grid = _spanning(sample) if times is None else np.array(times, float)
    columns = zip(lives.getOutputDescription(), np.sort(sample, axis=0).T, strict=True)
    return {name: _curve(ordered, grid) for name, ordered in columns}


def _curve(ordered: Reals, times: Reals) -> Curve:
    counts = np.searchsorted(ordered, times, "right")
    found = [Answer.from_count(int(count), len(ordered)) for count in counts]
    lower, upper = np.array([answer.interval for answer in found]).reshape(-1, 2).T
    return Curve(
        times=times.tolist(),
        probability=(counts / len(ordered)).tolist(),
        lower=lower.tolist(),
        upper=upper.tolist(),
    )


def _spanning(lives: Reals) -> Reals:
    """From just before the first failure to just after nearly all."""
    finite = lives[np.isfinite(lives) & (lives > 0)]
    if not finite.size:
        return np.array([0.0])
    return np.unique(np.geomspace(0.999 * finite.min(), np.quantile(finite, 0.99) * 1.001, _TIMES))
