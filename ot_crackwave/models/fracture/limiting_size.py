"""How large a nominal flaw may be before its reserve factor falls to 1, and the picture of that."""

import numpy as np
from matplotlib.axes import Axes

from ot_crackwave.display import style
from ot_crackwave.mechanics.fatigue.endings import Ending
from ot_crackwave.mechanics.fracture.embedded import EmbeddedCrack
from ot_crackwave.mechanics.fracture.part_through import MOST_ASPECT
from ot_crackwave.models.fracture.description import Fracture
from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.numerics.roots import first_crossing

_MM = 1e3
_POINTS = 200
#: Shares of the largest size. Under a profile, a flaw may fail where a deeper one holds.
_SHARES = np.r_[1e-6, np.linspace(0, 1, 41)[1:] ** 2]
_TOLERANCE = 1e-7


def _ending_of(model: Fracture, sizes: Reals) -> Ending:
    return model.ending_at({**model.nominal_values(), "crack": sizes})


def limiting_depths(model: Fracture, lengths: Reals) -> tuple[Reals, Numbers]:
    """For each whole length, the least depth that fails, or else the end of the formula's range.

    The second array marks the former.
    """
    radii = lengths[:, None] / 2
    deepest = np.minimum(MOST_ASPECT * radii, model.nominal_values()["thickness"])

    def of_range(share: Reals) -> Reals:
        return _ending_of(model, share * deepest).of_range((share * deepest, radii))

    deepest = deepest * first_crossing(of_range, [_SHARES[:1], _SHARES[-1:]], _TOLERANCE)

    def excess(share: Reals) -> Reals:
        reserve = _ending_of(model, share * deepest).assessment((share * deepest, radii))
        return np.asarray(1 / (reserve.reserve_factor() + 1e-9) - 1)

    shares = first_crossing(excess, _SHARES[:, None], _TOLERANCE)
    return (shares * deepest).ravel(), (shares < 1).ravel()


def limiting_size(model: Fracture, ax: Axes) -> None:
    values = model.nominal_values()
    sizes = model.shape_at(values).start(values["crack"])
    (_depth_against_length if len(sizes) > 1 else _reserve_against_length)(model, ax)
    style.legend_beside(ax)


def _depth_against_length(model: Fracture, ax: Axes) -> None:
    values = model.nominal_values()
    shape, thickness = model.shape_at(values), values["thickness"].item()
    depth, radius = (size.item() for size in shape.start(values["crack"]))
    longest = min(max(6 * radius, 12 * thickness), 2 * shape.bounds[1].item() * (1 - 1e-9))
    lengths = np.union1d(longest * np.linspace(0.01, 1, _POINTS) ** 2, [min(2 * radius, longest)])
    limits, fails = limiting_depths(model, lengths)
    x, y = _MM * lengths, _MM * limits
    ax.fill_between(x, y, color=style.COLOURS[5], alpha=0.25, linewidth=0, label="flaws that hold")
    if fails.any():
        ax.plot(x, np.where(fails, y, np.nan), color=style.CRACK, label="reserve factor of 1")
    if not fails.all():
        label = "end of the formula's range"
        ax.plot(x, np.where(fails, np.nan, y), "--", color=style.OUTLINE, label=label)
    own = np.interp(2 * radius, lengths, limits)
    kind = "limit" if np.interp(2 * radius, lengths, fails) else "range's end"
    label = f"this flaw: {_MM * depth:.3g} mm\n{kind} at its length: {_MM * round(own, 6):.3g} mm"
    ax.plot(2 * _MM * radius, _MM * depth, "ko", label=label, clip_on=False)
    is_buried = isinstance(shape, EmbeddedCrack)
    ax.set(
        xlim=(0, _MM * longest),
        ylim=(0, _MM * thickness / (2 if is_buried else 1)),
        xlabel="length (mm)",
        ylabel="half the height (mm)" if is_buried else "depth (mm)",
    )


def _reserve_against_length(model: Fracture, ax: Axes) -> None:
    """For a crack through the wall, which has no depth."""
    values = model.nominal_values()
    ending, size = model.ending_at(values), values["crack"]
    largest = ending.geometry.largest

    def reserve(sizes: Reals) -> Reals:
        return np.minimum(ending.assessment((sizes,)).reserve_factor(), 1e6)

    share = first_crossing(lambda x: 1 - reserve(x * largest), _SHARES[:, None], _TOLERANCE)
    limit = (share * largest).item()
    longest = min(2 * max(limit, size.item()), largest.item())
    sizes, own = longest * np.linspace(0.002, 1, _POINTS)[:, None], reserve(size).item()
    ax.plot(2 * _MM * sizes, reserve(sizes), color=style.LOAD)
    ax.axhline(1, color=style.OUTLINE, linewidth=0.8)
    if share < 1:
        label = f"reserve factor of 1: {2 * _MM * round(limit, 6):.4g} mm"
        ax.axvline(2 * _MM * limit, color=style.CRACK, label=label)
    if longest == largest:
        label = "end of the formula's range"
        ax.axvline(2 * _MM * longest, linestyle="--", color=style.OUTLINE, label=label)
    ax.plot(2 * _MM * size, own, "ko", label=f"this flaw: {2 * _MM * size.item():.4g} mm")
    ax.set(
        xlim=(0, 2.05 * _MM * longest),
        ylim=(0, max(2, 1.5 * own)),
        xlabel="whole length (mm)",
        ylabel="reserve factor",
    )
