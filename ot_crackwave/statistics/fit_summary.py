"""Tabulates fitted distributions: their quantiles and tails, and the curves of the figures."""

from collections.abc import Sequence

import numpy as np
import openturns as ot

from ot_crackwave.errors import bad_value
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.results.fits import Bars, FittedLaw, FittedLaws, RunOuts, TabulatedLaw, Tails
from ot_crackwave.statistics.censored import CensoredSample
from ot_crackwave.statistics.laws import moments
from ot_crackwave.statistics.standard.inversion import few_quantiles

_GRID_POINTS, _MOST_BARS = 161, 60
_MARGIN = 0.2  # of the grid beyond the sample, in standard deviations


class Tabulation:
    def __init__(
        self,
        data: Reals,
        levels: Sequence[float],
        thresholds: Sequence[float],
        censored: CensoredSample | None = None,
    ) -> None:
        """`data` is sorted. `censored` holds the same values, if some are run-outs."""
        self.censored = censored
        for level in levels:
            if not 0 < level < 1:
                raise bad_value("quantiles", level, "must be between 0 and 1")
        for threshold in thresholds:
            if not np.isfinite(threshold):
                raise bad_value("thresholds", threshold, "must be a finite number")
        self.data, self.levels, self.thresholds = data, list(levels), list(thresholds)
        self.mean, self.std, self.skewness = moments(data)
        margin = _MARGIN * self.std
        self.grid = np.linspace(data[0] - margin, data[-1] + margin, _GRID_POINTS)

    def summary(
        self, smoothed: ot.Distribution, fits: list[FittedLaw], warnings: Sequence[str]
    ) -> FittedLaws:
        bars = min(int(len(self.data) ** 0.5) + 1, _MOST_BARS)
        heights, edges = np.histogram(self.data, bars, density=True)
        smoothing = run_outs = None
        if self.censored:
            at, cdf = self.censored.kaplan_meier
            stopped = self.data[self.censored.stopped].tolist()
            run_outs = RunOuts(stopped=stopped, failures=at.tolist(), kaplan_meier=cdf.tolist())
        else:
            smoothing = self._tabulated(smoothed, few_quantiles(smoothed, self.levels).tolist())
        return FittedLaws(
            size=len(self.data),
            mean=self.mean,
            std=self.std,
            skewness=self.skewness,
            levels=self.levels,
            thresholds=self.thresholds,
            raw=self._by_kaplan_meier(self.censored) if self.censored else self._raw(),
            smoothed=smoothing,
            fits=fits,
            grid=self.grid.tolist(),
            histogram=Bars(edges=edges.tolist(), density=heights.tolist()),
            warnings=list(warnings),
            run_outs=run_outs,
        )

    def fitted(
        self, law: ot.Distribution, family: str, method: str, distance: float, warnings: list[str]
    ) -> FittedLaw:
        quantiles = [law.computeQuantile(level)[0] for level in self.levels]
        return FittedLaw(
            **vars(self._tabulated(law, quantiles)),
            family=family,
            method=method,
            distance=distance,
            distribution=law.getName(),
            parameters=dict(zip(law.getParameterDescription(), law.getParameter(), strict=True)),
            warnings=warnings,
        )

    def _tabulated(self, law: ot.Distribution, quantiles: Sequence[float]) -> TabulatedLaw:
        return TabulatedLaw(
            quantiles=list(quantiles),
            above=[law.computeComplementaryCDF(x) for x in self.thresholds],
            below=[law.computeCDF(x) for x in self.thresholds],
            pdf=np.ravel(law.computePDF(self.grid[:, None])).tolist(),
            cdf=np.ravel(law.computeCDF(self.grid[:, None])).tolist(),
        )

    def _by_kaplan_meier(self, sample: CensoredSample) -> Tails:
        """It says nothing beyond the last test, if that was stopped."""
        at, cdf = sample.kaplan_meier
        known = [x <= self.data[-1] or cdf[-1] == 1 for x in self.thresholds]
        steps = np.r_[0, cdf][at.searchsorted(self.thresholds, "right")]
        below = np.where(known, steps, np.nan)
        return Tails(
            quantiles=[
                float(at[cdf.searchsorted(x - 1e-12)]) if cdf[0] / 2 <= x <= cdf[-1] else None
                for x in self.levels
            ],
            above=(1 - below).tolist(),
            below=below.tolist(),
        )

    def _raw(self) -> Tails:
        sample = ot.Sample(self.data[:, None])

        def quantile(level: float) -> float | None:
            """A sample says nothing of a level beyond its extreme values."""
            is_within = min(level, 1 - level) * len(self.data) >= 0.5
            return sample.computeQuantilePerComponent(level)[0] if is_within else None

        return Tails(
            quantiles=list(map(quantile, self.levels)),
            above=[float((self.data > x).mean()) for x in self.thresholds],
            below=[float((self.data <= x).mean()) for x in self.thresholds],
        )
