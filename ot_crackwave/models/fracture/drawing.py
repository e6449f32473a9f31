"""A flaw in its body, and on the failure assessment diagram."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from ot_crackwave.display import style
from ot_crackwave.display.blocks import STRIP, TALL, Cloud, Picture, Portrait
from ot_crackwave.models.body_drawing import Stage, crack_in_its_body, residual_of, stress_pictures
from ot_crackwave.models.fracture.description import Fracture
from ot_crackwave.models.fracture.limiting_size import limiting_size
from ot_crackwave.numerics.arrays import Reals


def portrait(model: Fracture) -> Portrait:
    values = model.nominal_values()
    ending = model.ending_at(values)
    flaw = Stage.of("flaw", ending.geometry, ending.geometry.start(values["crack"]))
    stresses = {"applied": ending.profile, **residual_of(ending)}
    limit = Picture("With every other value nominal", partial(limiting_size, model))
    caption = "The nominal steel's line. Each sample is judged by its own."
    cloud = Cloud(caption, ("lr", "kr", "reserve_factor"), partial(diagram, model), TALL)
    return Portrait(
        Picture("The nominal model", partial(crack_in_its_body, [flaw]), STRIP),
        responses={"Limiting size": limit},
        members=stress_pictures(flaw, stresses),
        clouds={"Failure assessment diagram": cloud},
    )


def diagram(model: Fracture, samples: Reals, ax: Axes) -> None:
    """Draw the failure assessment diagram. `samples` has rows of Lr, Kr and the reserve factor."""
    steel = model.ending_at(model.nominal_values()).steel
    assert steel is not None
    lr = np.union1d(np.linspace(0, steel.collapse.item(), 200), [1 - 1e-9, 1.0])  # a plateau's jump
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
        ylabel="Kr: stress intensity factor over toughness",
    )
    style.legend_beside(ax)
