"""The worst rows of a table of cases, against their target."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ot_crackwave.display import style
from ot_crackwave.results.ranking import RankedCase

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def worst_rows(rows: Sequence[RankedCase], target: float | None, ax: "Axes") -> None:
    """Draw the worst rows against the target.

    Each row has a probability above 0, or else a bound.
    """
    for place, row in enumerate(rows):
        colour = style.COLOURS[row.verdict in ("misses", "borderline")]
        if row.bound:
            ax.plot(row.bound, place, "<", color=style.OUTLINE)
            continue
        ends = [end for end in row.interval or () if end > 0]
        ax.plot(ends, [place] * len(ends), "|-", color=colour)
        filling = colour if row.status == "ok" else "white"
        ax.plot(row.probability or 0, place, "o", color=colour, mfc=filling, markersize=5)
    if target:
        ax.axvline(target, color=style.OUTLINE, linestyle="--", label="target")
        style.legend_beside(ax)
    ax.set_yticks(range(len(rows)), [style.text(row.id, 24) for row in rows])
    ax.set(xlabel=style.PROBABILITY, xscale="log", ylim=(len(rows) - 0.5, -0.5))
    style.few_ticks_on_log_x(ax)
