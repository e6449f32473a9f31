import numpy as np
import pytest

from ot_crackwave.mechanics.fatigue.ranges import CountedBySample, rainflow_cycles
from ot_crackwave.mechanics.frames.passages import rainflow


def whole_cycles(history):
    """By the rainflow package, which gives the greatest cycle as two halves."""
    rows = rainflow_cycles(history)
    halves = np.repeat(rows[:, [0, 2]], np.rint(2 * rows[:, 1]).astype(int), axis=0)
    return sorted(map(tuple, halves[halves[:, 0] > 0]))


@pytest.mark.parametrize("levels", [3, 8, 10**6], ids=["many ties", "some ties", "none"])
def test_histories_counted_at_once_have_the_cycles_of_each_alone(levels):
    histories = np.random.default_rng(1).integers(0, levels, (60, 41)).astype(float)
    histories[7] = 2.0
    rows, ranges, means = rainflow(histories)
    for row, history in enumerate(histories):
        own = list(zip(ranges[rows == row], means[rows == row], strict=True))
        assert sorted(2 * own) == whole_cycles(history)


@pytest.mark.parametrize("kinds", [1, 2, 7, 8])
@pytest.mark.parametrize("rows", [1, 5])
def test_each_samples_tail_is_the_sum_over_its_ranges_above_the_cut(kinds, rows):
    draw = np.random.default_rng(kinds).uniform
    ranges, shares = -np.sort(-draw(0.1, 1, (rows, kinds))), draw(size=(rows, kinds))
    exponent, cuts = draw(2, 5, (5, 1)), draw(0.05, 1.1, (2, 5, 9))
    tail = CountedBySample(np.ones((1, 1)), ranges, shares).tail(exponent)
    terms = shares * ranges**exponent
    expected = (terms[:, None] * (ranges[:, None] > cuts[..., None])).sum(axis=-1)
    assert tail(np.log(cuts)) == pytest.approx(expected)
    assert tail(None)[:, 0] == pytest.approx(terms.sum(axis=1))
