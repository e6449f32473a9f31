"""A skewed sample, for the tests of fitted laws."""

from scipy import stats

SKEWED = stats.skewnorm(4, 10, 2).rvs(1500, random_state=1)


def named(fits):
    return {(one.family, one.method): one for one in fits.ranked}
