import numpy as np
import pytest

from ot_crackwave.numerics.searching import SortedTable


@pytest.mark.parametrize("entries", [[2.0], [1, 1 + 1e-9, 5], np.geomspace(1, 70, 40)])
def test_it_agrees_with_bisection(entries):
    entries = np.array(entries, float)
    near = [np.nextafter(entries, end) for end in (-np.inf, np.inf)]
    values = np.r_[np.random.default_rng(0).uniform(-5, 90, 2000), entries, *near, np.inf, -np.inf]
    assert (SortedTable(entries).count_below(values) == entries.searchsorted(values)).all()
