"""A frame's loads as patterns: first all that are fixed, then each random one at unit size.

A support's displacement is such a pattern too. After them all comes a unit of slack in each tie.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ot_crackwave.errors import refuse
from ot_crackwave.mechanics.frames.solvers import Loads
from ot_crackwave.mechanics.frames.span_loads import SpanLoads
from ot_crackwave.mechanics.frames.structure import Imposed, Structure
from ot_crackwave.models.frames.geometry import FrameGeometry
from ot_crackwave.models.frames.parts import DISPLACEMENTS, NODAL_FORCES
from ot_crackwave.models.parts import Values, require
from ot_crackwave.numerics.arrays import Reals, side_by_side

_ZERO, _ONE = np.zeros((1, 1)), np.ones((1, 1))
#: Whether each key's direction is in the member's own axes, and along which.
_DIRECTIONS = {
    **dict.fromkeys(("fx", "wx"), (False, 0)),
    **dict.fromkeys(("fy", "wy"), (False, 1)),
    "axial": (True, 0),
    **dict.fromkeys(("transverse", "mz"), (True, 1)),
}


def size_paths(geometry: FrameGeometry) -> list[str]:
    """The paths of the parameters in which the response is linear."""
    loads, supports = geometry.parts.loads.items(), geometry.parts.supports.items()
    paths = [f"loads.{name}.{key}" for name, load in loads for key in load.components]
    return paths + [f"supports.{name}.{key}" for name, own in supports for key in own.restrained]


def loads_of(
    geometry: FrameGeometry, values: Values, random: Sequence[str], structure: Structure
) -> Loads:
    patterns = 1 + len(random) + len(geometry.ties)
    nodal, settlements = np.zeros((2, 1, patterns, geometry.layout.size))
    # Each is a member, a pattern and a key, then a term's order, start and size.
    terms: list[tuple[str, int, str, int, Reals, Reals]] = []
    for path in (x for x in size_paths(geometry) if x in values or x in random):
        table, name, key = path.split(".")
        pattern, size = (random.index(path) + 1, _ONE) if path in random else (0, values[path])
        if table == "supports":
            dof = 3 * geometry.nodes[name] + DISPLACEMENTS.index(key)
            settlements[:, pattern, dof] = size.item()
        elif (load := geometry.parts.loads[name]).node is not None:
            dof = 3 * geometry.nodes[load.node] + NODAL_FORCES.index(key)
            if size.item() and not geometry.exists[dof]:
                raise refuse(path, f"nothing resists it: every member is hinged at {load.node}")
            nodal[:, pattern, dof] += size.item()
        else:
            for order, start, share in _terms(geometry, values, name, key):
                terms.append(
                    (
                        str(load.member),
                        pattern,
                        key.removesuffix("_end"),
                        order,
                        start,
                        share * size,
                    )
                )

    if (gravity := values.get("gravity")) is not None:
        weights = gravity * geometry.point_masses(values)[:, 1 : 3 * len(geometry.nodes) : 3]
        nodal = nodal.repeat(len(weights), axis=0)
        nodal[:, 0, 1 : 3 * len(geometry.nodes) : 3] -= weights
        for member in geometry.members:
            mass = (
                geometry.property_of(values, member, "density")
                * geometry.section_of(values, member).area
            )
            terms.append((member, 0, "wy", 0, _ZERO, -gravity * mass))

    members, directions = [geometry.members[term[0]] for term in terms], []
    for index, (_, _, key, _, _, size) in zip(members, terms, strict=True):
        is_local, axis = _DIRECTIONS[key]
        directions.append(
            size * (np.eye(2)[[axis]] if is_local else structure.axes[:, index, :, axis])
        )
    along = SpanLoads(
        np.array(members, int),
        np.array([term[1] for term in terms], int),
        np.array([term[3] for term in terms], int),
        side_by_side(*(term[4] for term in terms)),
        side_by_side(*(own[:, :1] for own in directions)),
        side_by_side(*(own[:, 1:] for own in directions)),
    )
    if not (geometry.ties or settlements.any()):
        return Loads(nodal, along)
    slacks = np.zeros((1, patterns, len(geometry.members)))
    for pattern, name in enumerate(geometry.ties, 1 + len(random)):
        slacks[:, pattern, geometry.members[name]] = 1
    return Loads(nodal, along, Imposed(settlements, slacks))


def _terms(
    geometry: FrameGeometry, values: Values, name: str, key: str
) -> Iterator[tuple[int, Reals, Reals | float]]:
    """Macaulay's terms for one component of a load, at unit size."""
    load, path = geometry.parts.loads[name], f"loads.{name}"
    if load.is_at_a_point:
        place = geometry.distance(values, path, str(load.member))
        yield (-2, place, -1) if key == "mz" else (-1, place, 1)
        return
    start, length = values.get(f"{path}.start", _ZERO), geometry.length_of(values, str(load.member))
    end, is_partial = values.get(f"{path}.end", length), f"{path}.end" in values
    outside = "lies outside its member; it must be at most {}"
    require(f"{path}.end", end, end <= length * (1 + 1e-12), outside, length, unit="m")
    require(f"{path}.start", start, start < end, "must be less than the end, {}", end, unit="m")
    first, last = (0, 1) if key.endswith("_end") else (1, int(f"{key}_end" not in load.components))
    slope = (last - first) / (end - start)
    if first:
        yield 0, start, 1
    if last and is_partial:
        yield 0, end, -1
    if first != last:
        yield 1, start, slope
        if is_partial:
            yield 1, end, -slope
