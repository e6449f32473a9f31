"""A slow and obvious simulation of inspected structures, in mm and MPa.

It steps each crack of each part through time, and tosses a coin at each inspection and for each
peak. It shares no code with the package, and takes no short cut through the probabilities.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

STEP = 0.04  # in the logarithm of a size


@dataclass(frozen=True)
class Site:
    """Where a crack grows. Each function takes arrays of depths a and half lengths c."""

    #: K at the deepest point and at the face, for a unit stress.
    intensities: Callable
    #: From K times the load's factor, and the tip's size, to the growth in a unit of time.
    rate: Callable
    #: The stress that breaks it; and the highest that comes for sure, from the load's factor.
    strength: Callable
    highest_stress: Callable
    deepest: float
    longest: float
    aspect_ratio: float
    #: The location, scale and period of Gumbel's law for new peaks.
    peaks: tuple | None


class Cracks:
    """Those of one site, in all parts."""

    def __init__(self, site, sizes, loads, speeds):
        self.site, self.loads, self.speeds = site, loads, speeds
        self.a, self.c = sizes.copy(), sizes / site.aspect_ratio
        self.is_there = np.ones(len(sizes), bool)

    def _log_rates(self, a, c, rows):
        tips = zip(self.site.intensities(a, c), (a, c), strict=True)
        return [self.speeds[rows] * self.site.rate(k * self.loads[rows], x) / x for k, x in tips]

    def _excess(self, a, c, rows):
        """Negative while it holds."""
        stress = self.site.highest_stress(self.loads[rows]) / self.site.strength(a, c)
        return np.max([a / self.site.deepest, c / self.site.longest, stress], axis=0) - 1

    def grow(self, start, end, is_in_service, rng):
        """The time at which each fails, or infinity if it lasts until the end."""
        failed, now = np.full(len(self.a), np.inf), np.full(len(self.a), float(start))
        rows = np.flatnonzero(is_in_service & self.is_there)
        while len(rows):
            a, c = self.a[rows], self.c[rows]
            down, along = self._log_rates(a, c, rows)
            step = np.minimum(STEP / (np.maximum(down, along) + 1e-99), end - now[rows])
            middle = a * np.exp(down * step / 2), c * np.exp(along * step / 2)
            # A tip that falls below its threshold within the step still gets there.
            rates = np.maximum(self._log_rates(*middle, rows), [down / 4, along / 4])
            down, along = np.minimum(rates * step, 1)
            self.a[rows], self.c[rows] = a * np.exp(down), c * np.exp(along)

            before, after = self._excess(a, c, rows), self._excess(self.a[rows], self.c[rows], rows)
            share = np.where(after >= 0, -before / (np.abs(after - before) + 1e-99), np.inf)
            wait = np.where(before >= 0, 0, share * step)
            if self.site.peaks:
                location, scale, period = self.site.peaks
                per_period = np.exp((location - self.site.strength(*middle)) / scale) + 1e-99
                until_a_peak = period * rng.exponential(size=len(rows)) / per_period
                wait = np.minimum(wait, np.where(until_a_peak < step, until_a_peak, np.inf))
            failed[rows] = now[rows] + wait
            is_done = step >= end - now[rows]
            now[rows] += step
            rows = rows[np.isinf(wait) & ~is_done]
        return failed

    def renew(self, rows, sizes):
        self.a[rows], self.c[rows] = sizes, sizes / self.site.aspect_ratio


def lives(
    structure, rng, horizon, detection=None, findings=(), times=(), repair=None, at_once=False
):
    """Those of the parts that would have given the findings; infinite beyond the horizon.

    A finding is a time, and either None for nothing or the first crack's size and its std.
    `repair` draws so many new sizes. With `at_once`, finding any crack deals with all.
    """
    count = len(structure[0].a)
    failed, fits, now = np.full(count, np.inf), np.ones(count, bool), 0.0
    events = [*findings, *((time, "planned") for time in times), (horizon, "end")]
    for time, event in events:
        in_service = fits & np.isinf(failed)
        for cracks in structure:
            failed = np.minimum(failed, cracks.grow(now, time, in_service, rng))
        now = time
        if event == "end":
            break
        found = [x.is_there & (rng.random(count) < detection(x.a)) for x in structure]
        if event == "planned":
            for cracks, own in zip(structure, found, strict=True):
                rows = np.any(found, axis=0) if at_once else own
                if repair:
                    cracks.renew(rows, repair(rows.sum()))
                else:
                    cracks.is_there &= ~rows
        elif event is None:
            fits &= np.isinf(failed) & ~np.any(found, axis=0)
        else:
            size, std = event
            reads_so = rng.random(count) < np.exp(-(((structure[0].a - size) / std) ** 2) / 2)
            fits &= np.isinf(failed) & found[0] & reads_so
    return failed[fits]
