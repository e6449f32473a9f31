"""A flaw in its body, and on the failure assessment diagram."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from ot_crackwave.display import style
from ot_crackwave.display.blocks import STRIP, TALL, Cloud, Picture, Portrait
from ot_crackwave.mechanics.fracture.assessment import Steel
from ot_crackwave.models.body_drawing import Stage, crack_in_its_body
from ot_crackwave.models.fracture.description import Fracture
from ot_crackwave.numerics.arrays import Reals


def portrait(model: Fracture) -> Portrait:
    values = model.nominal_values()
    shape = model.shape_at(values)
    flaw = [Stage.of("flaw", shape, shape.start(values["crack"]))]
    caption = "The nominal steel's line. Each sample is judged by its own."
    cloud = Cloud(caption, ("lr", "kr", "reserve_factor"), partial(diagram, model), TALL)
    return Portrait(
        Picture("The nominal model", partial(crack_in_its_body, flaw), STRIP),
        clouds={"Failure assessment diagram": cloud},
    )


def diagram(model: Fracture, samples: Reals, ax: Axes) -> None:
    """`samples` has rows of Lr, Kr and the reserve factor."""
    steel = Steel.of(model.nominal_values())
    lr = np.union1d(np.linspace(0, steel.collapse.item(), 200), [1.0])
    ax.plot(np.r_[lr, lr[-1]], np.r_[steel.line(lr)[0], 0], color="black", label="assessment line")
    fails, is_shown = samples[:, 2] < 1, np.isfinite(samples[:, :2]).all(axis=1)
    for rows, colour, word in ((~fails, style.COLOURS[5], "hold"), (fails, style.CRACK, "fail")):
        if rows.any():
            label = f"samples that {word}: {rows.sum():,}"
            if beyond := (rows & ~is_shown).sum():
                label += f", {beyond:,} of them beyond the formula"
            ax.plot(*samples[rows & is_shown, :2].T, ".", ms=3, color=colour, label=label)
    point = model.evaluate()
    nominal = np.array([point["lr"], point["kr"]])
    ax.plot(
        *nominal, "ko", label=f"nominal, with a reserve factor of {point['reserve_factor']:.3g}"
    )
    corner = np.vstack([[lr[-1], 1], nominal, samples[is_shown, :2]]).max(axis=0)
    ax.set(
        xlim=(0, 1.05 * min(corner[0], 3 * max(lr[-1], nominal[0]))),
        ylim=(0, 1.05 * min(corner[1], 3 * max(1, nominal[1]))),
        xlabel="Lr: reference stress over yield strength",
        ylabel="Kr: K over toughness",
    )
    style.legend_beside(ax)
