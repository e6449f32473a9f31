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
from ot_crackwave.user_units import axis_label, in_words, unit_for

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
    unit = unit_for("m", depth)
    longest = min(max(6 * radius, 12 * thickness), 2 * shape.bounds[1].item() * (1 - 1e-9))
    lengths = np.union1d(longest * np.linspace(0.01, 1, _POINTS) ** 2, [min(2 * radius, longest)])
    limits, fails = limiting_depths(model, lengths)
    x, y = lengths / unit.size, limits / unit.size
    ax.fill_between(x, y, color=style.COLOURS[5], alpha=0.25, linewidth=0, label="flaws that hold")
    if fails.any():
        ax.plot(x, np.where(fails, y, np.nan), color=style.CRACK, label="reserve factor of 1")
    if not fails.all():
        label = "end of the formula's range"
        ax.plot(x, np.where(fails, np.nan, y), "--", color=style.OUTLINE, label=label)
    own = np.interp(2 * radius, lengths, limits)
    kind = "limit" if np.interp(2 * radius, lengths, fails) else "range's end"
    label = f"this flaw: {in_words(depth, unit, 3)}\n"
    label += f"{kind} at its length: {in_words(round(own, 6), unit, 3)}"
    ax.plot(2 * radius / unit.size, depth / unit.size, "ko", label=label, clip_on=False)
    is_buried = isinstance(shape, EmbeddedCrack)
    ax.set(
        xlim=(0, longest / unit.size),
        ylim=(0, thickness / unit.size / (2 if is_buried else 1)),
        xlabel=axis_label("length", unit),
        ylabel=axis_label("half the height" if is_buried else "depth", unit),
    )


def _reserve_against_length(model: Fracture, ax: Axes) -> None:
    """For a crack through the wall, which has no depth."""
    values = model.nominal_values()
    ending, size = model.ending_at(values), values["crack"]
    largest, unit = ending.geometry.largest, unit_for("m", size.item())

    def reserve(sizes: Reals) -> Reals:
        return np.minimum(ending.assessment((sizes,)).reserve_factor(), 1e6)

    share = first_crossing(lambda x: 1 - reserve(x * largest), _SHARES[:, None], _TOLERANCE)
    limit = (share * largest).item()
    longest = min(2 * max(limit, size.item()), largest.item())
    sizes, own = longest * np.linspace(0.002, 1, _POINTS)[:, None], reserve(size).item()
    ax.plot(2 * sizes / unit.size, reserve(sizes), color=style.LOAD)
    ax.axhline(1, color=style.OUTLINE, linewidth=0.8)
    if share < 1:
        label = f"reserve factor of 1: {in_words(2 * round(limit, 6), unit)}"
        ax.axvline(2 * limit / unit.size, color=style.CRACK, label=label)
    if longest == largest:
        label = "end of the formula's range"
        ax.axvline(2 * longest / unit.size, linestyle="--", color=style.OUTLINE, label=label)
    ax.plot(2 * size / unit.size, own, "ko", label=f"this flaw: {in_words(2 * size.item(), unit)}")
    ax.set(
        xlim=(0, 2.05 * longest / unit.size),
        ylim=(0, max(2, 1.5 * own)),
        xlabel=axis_label("whole length", unit),
        ylabel="reserve factor",
    )
