"""The figure of fatigue tests on their S-N curve."""

from typing import TYPE_CHECKING

import numpy as np

from ot_crackwave.display import style
from ot_crackwave.mechanics.fatigue.sn_curves import DESIGN_MARGIN
from ot_crackwave.results.sn_fit import SNFit

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def tests_on_the_line(found: SNFit, ax: "Axes") -> None:
    stresses = [test.stress for test in found.tests]
    ends = np.array([min(stresses), max(stresses)])
    mean = found.log_a - found.slope * np.log10(ends)
    design = mean - DESIGN_MARGIN * found.log10_std
    ax.plot(10**mean, ends, "-", color="black", label="mean curve")
    ax.plot(10**design, ends, "--", color="black", label="design curve")
    for is_censored, marker, label in ((False, "o", "failed"), (True, ">", "run-out")):
        if own := [(x.cycles, x.stress) for x in found.tests if x.is_censored == is_censored]:
            colour = style.COLOURS[is_censored]
            ax.plot(*np.transpose(own), marker, color=colour, alpha=0.7, label=label)
    ylabel = style.with_unit(f"stress {found.stress}", found.unit)
    ax.set(xscale="log", yscale="log", xlabel="cycles", ylabel=ylabel)
    style.plain_ticks_on_log_y(ax)
    style.legend(ax)
