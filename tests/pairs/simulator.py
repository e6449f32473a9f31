"""A slow and obvious simulation of inspected structures, in mm and MPa.

It steps each crack of each part through time, and tosses a coin at each inspection and for each
peak. It shares no code with the package, and takes no short cut through the probabilities.
"""

from dataclasses import dataclass, replace

import numpy as np

STEP = 0.04  # in the logarithm of a size


@dataclass
class Flaws:
    """Each field has a number for each part."""

    a: np.ndarray
    c: np.ndarray
    #: The depth of a buried flaw's centre.
    cover: np.ndarray
    #: Factors on the load, on the rate of growth, and on the residual stress during growth.
    load: np.ndarray
    speed: np.ndarray
    residual: np.ndarray
    #: The share of all steel that is more brittle than this part's.
    share: np.ndarray

    def __getitem__(self, rows):
        return Flaws(*(column[rows] for column in vars(self).values()))

    def __setitem__(self, rows, flaws):
        for name, column in vars(self).items():
            column[rows] = getattr(flaws, name)

    def grown(self, logs):
        return replace(self, a=self.a * np.exp(logs[0]), c=self.c * np.exp(logs[1]))


def halved(is_beyond, count, times=8):
    """Just beyond the share from 0 to 1 at which each starts to be so."""
    low, high = np.zeros(count), np.ones(count)
    for _ in range(times):
        middle = (low + high) / 2
        found = is_beyond(middle)
        low, high = np.where(found, low, middle), np.where(found, middle, high)
    return high


def follow(site, flaws, start, end, rng):
    """Grows the flaws in one shape. Gives the time at which each ends, or else infinity."""
    count, now = len(start), start.copy()
    ended = np.where(site.has_ended(flaws), start, np.inf)
    steps, logs = np.zeros(count), np.zeros((2, count))
    is_over, is_struck = np.zeros(count, bool), np.zeros(count, bool)
    rows = np.flatnonzero(np.isinf(ended))
    while len(rows):
        own = flaws[rows]
        rates = site.log_rates(own)
        steps[rows] = step = np.minimum(STEP / (rates.max(axis=0) + 1e-99), end - now[rows])
        middle = own.grown(rates * step / 2)
        # A tip that falls below its threshold within the step still gets there.
        logs[:, rows] = np.minimum(np.maximum(site.log_rates(middle), rates / 4) * step, 0.2)
        after = own.grown(logs[:, rows])
        is_over[rows] = site.has_ended(after)
        if site.peaks:
            location, scale, period = site.peaks
            worst = location + scale * (np.log(step / period + 1e-99) + rng.gumbel(size=len(rows)))
            is_struck[rows] = site.breaks(middle, np.maximum(worst, 0))
        lasts = ~(is_over | is_struck)[rows]
        goes_on = lasts & (step < end - now[rows])
        flaws.a[rows[lasts]], flaws.c[rows[lasts]] = after.a[lasts], after.c[lasts]
        now[rows[lasts]] += step[lasts]
        rows = rows[goes_on]

    # It remains to find when, within its last step, each one ended.
    if is_struck.any():
        strength = site.strength(flaws[is_struck].grown(logs[:, is_struck] / 2))
        rate = np.exp((location - strength) / scale) / period + 1e-99
        chance = rng.random(len(rate)) * np.expm1(-rate * steps[is_struck])
        ended[is_struck] = now[is_struck] - np.log1p(chance) / rate
    if is_over.any():
        own, last = flaws[is_over], logs[:, is_over]
        share = halved(lambda x: site.has_ended(own.grown(x * last)), len(own.a))
        ended[is_over] = np.minimum(ended[is_over], now[is_over] + share * steps[is_over])
        flaws[is_over] = own.grown(share * last)
    return ended


class Cracks:
    """One crack, in all parts. It has a site for each shape that it takes in turn."""

    def __init__(self, physics, sizes, loads, speeds, shares):
        self.physics, self.sites, count = physics, physics.sites, len(sizes)
        self.flaws = physics.new_flaws(sizes, loads, speeds, shares)
        self.stage, self.is_there = np.zeros(count, int), np.ones(count, bool)
        self.has_passed = np.ones(count, bool)

    @property
    def sizes(self):
        """What an inspection looks for: a crack that has come to leak is as deep as the wall."""
        leaks = (self.stage > 0) & (self.stage == len(self.sites) - 1)
        return np.where(leaks, self.sites[0].shape.thickness, self.flaws.a)

    def grow(self, start, end, is_in_service, rng):
        """The time at which each fails, or infinity if it lasts until the end."""
        failed, now = np.full(len(self.stage), np.inf), np.full(len(self.stage), float(start))
        for stage, site in enumerate(self.sites):
            rows = np.flatnonzero(is_in_service & self.is_there & (self.stage == stage))
            flaws = self.flaws[rows]
            failed[rows] = follow(site, flaws, now[rows], end, rng)
            self.flaws[rows] = flaws
            if site is not self.sites[-1]:
                rows = rows[np.isfinite(failed[rows])]
                rows = self._break_through(site, rows)
                now[rows] = failed[rows]
        return failed

    def _break_through(self, site, rows):
        """Gives the rows that go on. A ligament that tears lengthens the crack by its new depth."""
        is_torn = site.breaks(self.flaws[rows], site.peak(self.flaws[rows]))
        goes_on = is_torn | site.is_too_deep(self.flaws[rows])
        rows, is_torn = rows[goes_on], is_torn[goes_on]
        own = self.flaws[rows]
        if site.shape.then.radii:
            depth = own.a + own.cover
            own.a, own.c = depth, np.maximum(own.c, depth / 2) + is_torn * depth / 2
        else:
            own.a = own.c + is_torn * site.shape.thickness / 2
        self.flaws[rows] = own
        self.stage[rows] += 1
        return rows

    def renew(self, rows, sizes):
        old = self.flaws[rows]
        self.flaws[rows] = self.physics.new_flaws(sizes, old.load, old.speed, old.share)
        self.stage[rows] = 0


def lives(
    structure, rng, horizon, detection=None, findings=(), times=(), repair=None, at_once=False
):
    """Those of the parts that pass their test and give the findings; infinite beyond the horizon.

    A finding is a time, and either None for nothing or the first crack's size and its std.
    `repair` draws so many new sizes. With `at_once`, finding any crack deals with all.
    """
    count = len(structure[0].sizes)
    failed, now = np.full(count, np.inf), 0.0
    fits = np.all([cracks.has_passed for cracks in structure], axis=0)
    events = [*findings, *((time, "planned") for time in times), (horizon, "end")]
    for time, event in events:
        in_service = fits & np.isinf(failed)
        for cracks in structure:
            failed = np.minimum(failed, cracks.grow(now, time, in_service, rng))
        now = time
        if event == "end":
            break
        found = [x.is_there & (rng.random(count) < detection(x.sizes)) for x in structure]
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
            reads_so = rng.random(count) < np.exp(-(((structure[0].sizes - size) / std) ** 2) / 2)
            fits &= np.isinf(failed) & found[0] & reads_so
    return failed[fits]
