"""Takes structures through their findings and their inspections, and adds up the bills.

A structure is a list of copies, and a copy is a list of `Cracks`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import cycle

import numpy as np


@dataclass(frozen=True)
class Policy:
    detection: Callable
    #: Draws so many new sizes. Without it, a crack that is found is made safe.
    repair: Callable | None
    #: Whether finding any crack deals with all those of its copy.
    at_once: bool

    def finds(self, copy, time, rng):
        """For each crack, the parts in which it is seen."""
        coins = rng.random((len(copy), len(copy[0].sizes)))
        return coins < [x.exists(time) * self.detection(x.sizes) for x in copy]

    def deal_with(self, copy, found, time):
        for cracks, own in zip(copy, found, strict=True):
            rows = found.any(axis=0) if self.at_once else own
            if self.repair:
                cracks.renew(rows, self.repair(rows.sum()), time)
            else:
                cracks.births[rows] = np.inf


@dataclass(frozen=True)
class Finding:
    """Of nothing at all, or else of a copy's first crack."""

    time: float
    #: Numbered from 1.
    copies: list
    found: bool = False
    size: float | None = None
    std: float | None = None
    repaired: bool = False

    def happens(self, copy, policy, rng):
        """The parts in which it does. They are then repaired, if it says so."""
        found = policy.finds(copy, self.time, rng)
        if not self.found:
            return ~found.any(axis=0)
        fits, found[1:] = found[0].copy(), False
        if self.size:
            error = (copy[0].sizes - self.size) / self.std
            fits &= rng.random(len(fits)) < np.exp(-(error**2) / 2)
        if self.repaired:
            policy.deal_with(copy, found, self.time)
        return fits


@dataclass(frozen=True)
class Fates:
    """Of the parts that pass their test and give the findings, along the last axis."""

    #: When each copy fails; infinite beyond the horizon.
    by_copy: np.ndarray
    times: np.ndarray
    #: The cracks that each campaign looks at, and the repairs that it calls for.
    looks: int
    repairs: np.ndarray

    @property
    def lives(self):
        return self.by_copy.min(axis=0)

    def costs(self, prices):
        """Each part's discounted payments, by kind. After a failure nothing more is paid."""
        times, lives = self.times[:, None], self.lives
        worth = np.exp(-prices["discount"] * times) * (lives > times)
        return {
            "campaigns": prices["campaign"] * worth.sum(axis=0),
            "inspections": prices["inspection"] * self.looks * worth.sum(axis=0),
            "repairs": prices["repair"] * (worth * self.repairs).sum(axis=0),
            "failure": prices["failure"] * np.exp(-prices["discount"] * lives),
        }


def fates(structure, rng, horizon, policy=None, findings=(), times=(), inspected=None):
    """Each campaign takes the next `inspected` copies, or else all."""
    fits = np.all([cracks.has_passed for copy in structure for cracks in copy], axis=0)
    failed, repairs = (
        np.full((len(structure), len(fits)), np.inf),
        np.zeros((len(times), len(fits))),
    )
    now, turns, inspected = 0.0, cycle(structure), inspected or len(structure)

    def grow(start, end):
        for own, copy in zip(failed, structure, strict=True):
            in_service = fits & np.isinf(own)
            for cracks in copy:
                own[:] = np.minimum(own, cracks.grow(start, end, in_service, rng))
        return end

    for finding in findings:
        now = grow(now, finding.time)
        fits &= np.isinf(failed).all(axis=0)
        for number in finding.copies:
            fits &= finding.happens(structure[number - 1], policy, rng)
    for campaign, time in enumerate(times):
        now = grow(now, time)
        for _ in range(inspected):
            copy = next(turns)
            found = policy.finds(copy, time, rng)
            repairs[campaign] += found.any(axis=0) if policy.at_once else found.sum(axis=0)
            policy.deal_with(copy, found, time)
    grow(now, horizon)
    return Fates(failed[:, fits], np.array(times), inspected * len(structure[0]), repairs[:, fits])
