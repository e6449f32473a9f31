"""The reference cracks about which the series converges fastest."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import scipy

from ot_crackwave.mechanics.frames.cracks import EdgeCrack
from ot_crackwave.mechanics.frames.solvers import spectral_radius
from ot_crackwave.numerics.arrays import Reals


def best_reference(intact: Reals, cracks: Sequence[EdgeCrack]) -> tuple[Reals, float]:
    """(depth ratio, position ratio) for each crack of a member, and the radius that they give.

    Each of `cracks` holds two samples: the least and the greatest depth and position.
    """
    # Compliance grows with depth, so only the extreme depths can give the largest radius.
    if len(cracks) <= 4:
        levels = np.linspace(0, 1, (21, 9, 5, 3)[len(cracks) - 1])
        shares = np.array(list(product(levels, repeat=len(cracks))))
    else:
        shares = np.random.default_rng(0).integers(3, size=(200, len(cracks))) / 2
    extremes = intact + sum(
        replace(
            crack,
            depth_ratio=np.repeat(crack.depth_ratio, len(shares)),
            position_ratio=np.tile(np.interp(share, [0, 1], crack.position_ratio), 2),
        ).natural_compliance()
        for crack, share in zip(cracks, shares.T, strict=True)
    )

    def worst(trial: Reals) -> float:
        reference = intact + sum(
            replace(crack, depth_ratio=pair[:1], position_ratio=pair[1:]).natural_compliance()
            for crack, pair in zip(cracks, trial.reshape(-1, 2), strict=True)
        )
        return float(spectral_radius(extremes - reference, reference).max())

    def within_ranges(depth: float, place: float) -> Reals:
        depths = [np.interp(depth, [0, 1], crack.depth_ratio) for crack in cracks]
        places = [np.interp(place, [0, 1], crack.position_ratio) for crack in cracks]
        return np.column_stack([depths, places]).ravel()

    starts = [within_ranges(*pair) for pair in product((0.6, 0.8, 0.95), (0.1, 0.3, 0.5, 0.7, 0.9))]
    best = min(starts, key=worst)
    bounds = [(0, cracks[0].deepest), (0, 1)] * len(cracks)
    for _ in range(2 if worst(best) > 1e-12 else 0):  # a restart frees the simplex from a ridge
        best = scipy.optimize.minimize(
            worst, best, method="Nelder-Mead", bounds=bounds, options={"fatol": 1e-6}
        ).x
    return best.reshape(-1, 2), worst(best)
