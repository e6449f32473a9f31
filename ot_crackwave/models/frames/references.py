"""The reference crack of the series, for each crack of a frame."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ot_crackwave.mechanics.frames.cracks import EdgeCrack
from ot_crackwave.mechanics.frames.reference import best_reference
from ot_crackwave.models.frames.geometry import FrameGeometry
from ot_crackwave.models.parts import Values
from ot_crackwave.numerics.arrays import Reals


@dataclass(frozen=True)
class ReferenceCrack:
    """The series is sure to converge over the range if every `spectral_radius` is below 1."""

    depth_ratio: float
    position_ratio: float
    #: The largest spectral radius over the range, for the crack's member.
    spectral_radius: float


def reference_cracks(
    geometry: FrameGeometry, nominal: Values, ranges: Mapping[str, tuple[float, float]]
) -> dict[str, ReferenceCrack]:
    """The series' reference for each crack.

    `ranges` holds the least and greatest of the depths and positions that vary, by path.
    """
    structure = geometry.structure(nominal)
    by_member: dict[int, dict[str, EdgeCrack]] = {}
    for name, crack in geometry.cracks(nominal).items():
        depths = _extremes(ranges, f"cracks.{name}.depth", crack.depth_ratio, crack.height)
        places = _extremes(ranges, f"cracks.{name}.position", crack.position_ratio, crack.length)
        by_member.setdefault(crack.member, {})[name] = replace(
            crack,
            depth_ratio=np.clip(depths, 0, crack.deepest),
            position_ratio=np.clip(places, 0, 1),
        )
    found = {}
    for member, cracks in by_member.items():
        best, radius = best_reference(structure.intact_compliance[:, member], list(cracks.values()))
        for name, (depth, position) in zip(cracks, best.tolist(), strict=True):
            found[name] = ReferenceCrack(depth, position, radius)
    return found


def _extremes(
    ranges: Mapping[str, tuple[float, float]], path: str, ratio: Reals, whole: Reals
) -> Reals:
    """The least and the greatest of a ratio, whether it varies as such or in metres."""
    if f"{path}_ratio" in ranges:
        return np.sort(ranges[f"{path}_ratio"])
    return np.sort(ranges[path]) / whole if path in ranges else np.repeat(ratio, 2)
