"""All of a frame's outputs: static, modal, in random vibration, and its life."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ot_crackwave.mechanics.fatigue.curves import FOR_A_LIFE
from ot_crackwave.mechanics.frames.modes import natural_frequencies
from ot_crackwave.models.fatigue.stress_ranges import StressMoments
from ot_crackwave.models.frames.geometry import FrameGeometry
from ot_crackwave.models.frames.growth import FrameGrowth
from ot_crackwave.models.frames.shaking import FrameShaker, Shaken
from ot_crackwave.models.parts import Values, some_rows
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.numerics.arrays import TINY, Reals, in_blocks
from ot_crackwave.validation import unit_of

#: What a gauge says of a random stress, which is all that Dirlik's distribution needs.
OF_A_RANDOM_STRESS = {key: str(unit_of(x)) for key, x in StressMoments.model_fields.items()}

_ENTRIES = 2**19  # of the matrices of a block
_SHAKEN_TOGETHER = 24

#: From values and their number of samples to a column for each of some outputs.
Part = Callable[[Values, int], Sequence[Reals] | Reals]


@dataclass(frozen=True)
class FrameKernel(Kernel):
    outputs: Sequence[str]
    #: Each gives the outputs that it is listed with.
    parts: Sequence[tuple[Sequence[str], Part]]
    #: Warns of samples that the frame's theory does not hold for.
    check: Callable[[Values, int], None] | None = None

    def __call__(self, values: Values, samples: int) -> list[Reals]:
        found: dict[str, Reals] = {}
        for names, part in self.parts:
            found |= zip(names, part(values, samples), strict=True)
        if self.check:
            self.check(values, samples)
        return [found[name] for name in self.outputs]


def modal(geometry: FrameGeometry, outputs: Sequence[str], values: Values, samples: int) -> Reals:
    wanted = [(name, int(mode)) for name, mode in (output.split(".") for output in outputs)]
    count, found = max(mode for _, mode in wanted), np.empty((len(outputs), samples))
    size = geometry.layout.size + 3 * (len(geometry.parts.cracks) + count)
    for rows in in_blocks(samples, max(_ENTRIES // (count * size**2), 1)):
        some = some_rows(values, rows)
        omega = natural_frequencies(geometry.moving(some, geometry.cracks(some).values()), count)
        columns = {"natural_frequency": omega / (2 * np.pi)}
        if any(name == "frequency_ratio" for name, _ in wanted):
            columns["frequency_ratio"] = omega / natural_frequencies(
                geometry.moving(some, ()), count
            )
        for row, (name, mode) in zip(found, wanted, strict=True):
            row[rows] = columns[name][:, mode - 1]
    return found


def random_response(
    shaker: FrameShaker, is_shared: bool, outputs: Sequence[str], values: Values, samples: int
) -> Reals:
    """The outputs of random vibration, with the cracks at their present depths."""
    wanted, geometry = [output.split(".") for output in outputs], shaker.geometry
    gauges = list(dict.fromkeys(name for group, name, _ in wanted if group == "gauges"))
    places = [*(("cracks", x) for x in geometry.parts.cracks), *(("gauges", x) for x in gauges)]

    def moments(shaken: Shaken) -> Reals:
        depths = [crack.depth_ratio for crack in geometry.cracks(shaken.values).values()]
        ratios = np.array(np.broadcast_arrays(*depths)) if depths else np.empty((0, 1))
        found = shaken.moments(ratios[:, :, None] if shaken.samples == 1 else ratios[:, None])
        return np.asarray(
            found.reshape(-1, len(places), 4) * shaker.spectrum_at(shaken.values).level[..., None]
        )

    found = np.empty((len(outputs), samples))
    for rows in in_blocks(samples, samples if is_shared else _SHAKEN_TOGETHER):
        own = shaker.with_frames(some_rows(values, rows), gauges, moments)
        for row, (group, name, key) in zip(found, wanted, strict=True):
            row[rows] = _statistics(own[:, places.index((group, name))])[key]
    return found


def _statistics(moments: Reals) -> Mapping[str, Reals]:
    l0, l1, l2, l4 = moments.T
    rates = l1 / (l0 + TINY), np.sqrt(l2 / (l0 + TINY)), np.sqrt(l4 / (l2 + TINY))
    columns = np.sqrt(l0), *(rate / (2 * np.pi) for rate in rates)
    return dict(zip(OF_A_RANDOM_STRESS, columns, strict=True)) | {"intensity_rms": columns[0]}


def lives(growth: FrameGrowth, outputs: Sequence[str], values: Values, samples: int) -> list[Reals]:
    curve = growth.until_the_first_fails(values, samples, FOR_A_LIFE)
    depths = zip(growth.names, curve.final_sizes, strict=True)
    found = {"life": curve.lives} | {f"cracks.{name}.final_depth": x for name, x in depths}
    return [found[name] for name in outputs]
