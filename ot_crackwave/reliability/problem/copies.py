"""How many alike components make up a structure, and which inputs they share."""

from collections.abc import Callable, Sequence
from typing import Self

import numpy as np
from pydantic import StrictStr, model_validator

from ot_crackwave.errors import refuse, unknown
from ot_crackwave.numerics.arrays import Numbers
from ot_crackwave.results.estimates import by_whole
from ot_crackwave.statistics.standard.copulas import probe_points
from ot_crackwave.statistics.standard.space import StandardSpace
from ot_crackwave.validation import Description, setting, whole

#: Why a structure of copies takes no given condition.
WITH_A_CONDITION = (
    "cannot be combined with a given condition, which could be of one copy or of all; for service "
    "that the structure has survived, give a plan's findings"
)


class Copies(Description):
    """Makes a structure of `count` copies of the model, which fails with the first of them."""

    count: int = whole("How many copies the structure has", ge=1, le=10**6)
    shared: tuple[StrictStr, ...] = setting(
        "The inputs that have one value for all copies; the others are drawn anew for each", ()
    )

    @model_validator(mode="after")
    def _names_each_once(self) -> Self:
        if len(set(self.shared)) < len(self.shared):
            raise refuse("shared", "lists an input twice")
        return self

    def places_among(self, inputs: Sequence[str], full: Callable[[str], str] = str) -> list[int]:
        """The places of the shared inputs. `full` gives a path's one name, if it has several."""
        names = [full(name) for name in inputs]
        known = {name: [place] for place, name in enumerate(names)} | by_whole(names)
        for name in self.shared:
            if full(name) not in known:
                raise unknown("copies.shared", name, by_whole(inputs), "random input")
        return sorted({place for name in self.shared for place in known[full(name)]})


def shared_axes(space: StandardSpace, places: Sequence[int], dimension: int) -> Numbers:
    """Whether each axis of the standard space is one for all copies.

    `places` are those of the shared variables. Any beyond the space's own are standard normal.
    """
    if not space.exists:
        raise refuse("copies", "needs a map from the standard space, which these inputs lack")
    is_shared = np.isin(np.arange(dimension), places)
    own = is_shared[: space.dimension]
    if own.any() and not space.distribution.hasIndependentCopula():
        points = probe_points(space.dimension, 2.0)
        values, moved = space.to_physical(points), space.to_physical(points * own)
        if not np.allclose(values[:, own], moved[:, own], 0, 1e-6 * np.ptp(values[:, own], axis=0)):
            raise refuse(
                "copies.shared",
                "in this copula a shared input follows from one that is not; put the shared "
                "inputs first, in the distribution or in each pair, or use the normal copula",
            )
    return is_shared
