import numpy as np
import pytest
from numpy.testing import assert_allclose

from ot_crackwave.numerics.fusion import upper_band
from ot_crackwave.numerics.fusion.assembly import CannotCompile


def by_definition(terms, size):
    bins = np.arange(3 * size // 8, size // 2 + 1)
    turns = np.outer(np.arange(terms.shape[1]), bins) % size / size
    return np.abs(terms @ np.exp(-2j * np.pi * turns)).max(axis=1)


@pytest.mark.parametrize(
    ("width", "size"), [(9, 9), (64, 64), (65, 128), (450, 512), (512, 512), (2051, 4096)]
)
@pytest.mark.parametrize("rows", [(7, 1), (1, 7), (7, 7)])
@pytest.mark.parametrize("least", [0, np.inf], ids=["compiled", "numpy"])
def test_the_peak_is_that_of_the_plain_sums(monkeypatch, width, size, rows, least):
    monkeypatch.setattr(upper_band, "_WORTH_COMPILING", least)
    terms, weights = (np.random.default_rng(width + n).normal(size=(n, width)) for n in rows)
    assert_allclose(
        upper_band.upper_peaks(terms, weights), by_definition(terms * weights, size), 1e-12
    )


def test_every_bin_of_the_band_is_seen_and_no_other():
    tones = np.cos(2 * np.pi * np.outer(np.arange(257), np.arange(512)) / 512)
    expected = np.r_[np.zeros(192), np.full(64, 256), 512]
    assert_allclose(upper_band.upper_peaks(tones, np.ones((1, 512))), expected, atol=1e-9)


def test_a_row_that_is_not_a_number_shows_and_spoils_no_other():
    rows = np.ones((200, 450))
    rows[3, 0] = rows[9, -1] = np.nan
    found = upper_band.upper_peaks(rows, np.ones((1, 450)))
    assert list(np.flatnonzero(np.isnan(found))) == [3, 9]


def test_a_system_that_forbids_compiled_code(monkeypatch):
    def refuse():
        raise CannotCompile

    monkeypatch.setattr(upper_band, "_function", refuse)
    rows = np.random.default_rng(0).normal(size=(200, 450))
    assert_allclose(upper_band.upper_peaks(rows, rows[:1]), by_definition(rows * rows[:1], 512))
