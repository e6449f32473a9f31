"""A slow and obvious simulation of growing cracks, in mm and MPa.

It steps each crack of each part through time, and tosses a coin for each peak. It shares no code
with the package, and takes no short cut through the probabilities.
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
    #: The factor of a stage of service on a given peak.
    raised: np.ndarray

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


def follow(site, flaws, span, rng):
    """Grows the flaws in one shape and one span. Gives the time at which each ends, or infinity."""
    count, now = len(span.start), span.start.copy()
    ended = np.where(site.has_ended(flaws), now, np.inf)
    steps, logs = np.zeros(count), np.zeros((2, count))
    is_over = np.zeros(count, bool)
    rows = np.flatnonzero(np.isinf(ended))
    while len(rows):
        own, left = flaws[rows], span[rows].within(now[rows], np.inf)
        rates = site.log_rates(own)
        steps[rows] = step = np.minimum(STEP / (rates.max(axis=0) + 1e-99), left.work)
        middle, then = own.grown(rates * step / 2), left.time_of(step)
        # A tip that falls below its threshold within the step still gets there.
        logs[:, rows] = np.minimum(np.maximum(site.log_rates(middle), rates / 4) * step, 0.2)
        after = own.grown(logs[:, rows])
        is_over[rows] = site.has_ended(after)
        if site.peaks:
            ended[rows] = struck(site, middle, left.within(0, then), rng)
        lasts = ~is_over[rows] & np.isinf(ended[rows])
        flaws.a[rows[lasts]], flaws.c[rows[lasts]] = after.a[lasts], after.c[lasts]
        now[rows[lasts]] = then[lasts]
        rows = rows[lasts & (then < left.end)]

    if is_over.any():  # it remains to find when, within its last step
        own, last = flaws[is_over], logs[:, is_over]
        share = halved(lambda x: site.has_ended(own.grown(x * last)), len(own.a))
        time = span.within(now, np.inf)[is_over].time_of(share * steps[is_over])
        ended[is_over] = np.minimum(ended[is_over], time)
        flaws[is_over] = own.grown(share * last)
    return ended


def struck(site, flaws, step, rng):
    """The time at which a peak breaks each within the step, or else infinity."""
    location, scale, period = site.peaks
    lengths = step.end - step.start
    worst = location + scale * (np.log(lengths / period + 1e-99) + rng.gumbel(size=len(lengths)))
    breaks = site.breaks(flaws, np.maximum(worst, 0)) & (lengths > 0)
    times = np.full(len(lengths), np.inf)
    if breaks.any():
        rate = np.exp((location - site.strength(flaws[breaks])) / scale) / period + 1e-99
        wait = -np.log1p(rng.random(len(rate)) * np.expm1(-rate * lengths[breaks])) / rate
        times[breaks] = step.start[breaks] + wait
    return times


class Cracks:
    """One crack, in all parts. It has a site for each shape that it takes in turn.

    `values` are those of the service's varied paths.
    """

    def __init__(self, physics, sizes, loads, speeds, shares, values):
        self.physics, self.sites, self.loads, count = physics, physics.sites, loads, len(sizes)
        self.flaws = physics.new_flaws(sizes, loads, speeds, shares)
        self.initial = self.flaws[np.arange(count)]
        self.calendar = physics.service.calendar(count, values)
        self.births = physics.service.births(count, values).copy()
        self.phase, self.has_passed = np.zeros(count, int), np.ones(count, bool)

    def exists(self, time):
        return self.births <= time

    @property
    def sizes(self):
        """What an inspection looks for: a crack that has come to leak is as deep as the wall."""
        leaks = (self.phase > 0) & (self.phase == len(self.sites) - 1)
        return np.where(leaks, self.sites[0].shape.thickness, self.flaws.a)

    def grow(self, start, end, is_in_service, rng):
        """The time at which each fails, or infinity if it lasts until the end."""
        failed = np.full(len(self.phase), np.inf)
        for whole in self.calendar.spans:
            span = whole.within(np.maximum(start, np.minimum(self.births, end)), end)
            self._load_by(span.stress)
            is_active = is_in_service & np.isinf(failed) & (span.start < span.end)
            failed = np.minimum(failed, self._grow_in(span, is_active, rng))
        return failed

    def _load_by(self, stress):
        """A weld's stress relaxes as this load lets it on the initial crack."""
        for flaws in self.initial, self.flaws:
            flaws.load, flaws.raised[:] = self.loads * stress, max(stress, 1)
        self.flaws.residual[:] = self.sites[0].relaxed(self.initial)

    def _grow_in(self, span, is_active, rng):
        failed, now = np.full(len(self.phase), np.inf), span.start.copy()
        for phase, site in enumerate(self.sites):
            rows = np.flatnonzero(is_active & (self.phase == phase))
            if not len(rows):
                continue
            flaws = self.flaws[rows]
            failed[rows] = follow(site, flaws, span.within(now, np.inf)[rows], rng)
            self.flaws[rows] = flaws
            if site is not self.sites[-1]:
                rows = self._break_through(site, rows[np.isfinite(failed[rows])])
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
        self.phase[rows] += 1
        return rows

    def renew(self, rows, sizes, time):
        """The new cracks start at once."""
        old = self.flaws[rows]
        new = self.physics.new_flaws(sizes, old.load, old.speed, old.share)
        self.flaws[rows] = self.initial[rows] = new
        self.phase[rows], self.births[rows] = 0, time
