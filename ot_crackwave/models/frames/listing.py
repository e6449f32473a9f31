"""What a frame has beside the numbers it was given: its static outputs, and derived quantities."""

from collections.abc import Iterable

from ot_crackwave.models.frames.geometry import FrameGeometry
from ot_crackwave.models.frames.parts import DISPLACEMENTS, NODAL_FORCES, SPRINGS
from ot_crackwave.models.frames.readings import INTENSITIES, SECTION_FORCES
from ot_crackwave.models.frames.traffic_kernel import OF_TRAFFIC
from ot_crackwave.models.parts import Values

_MOST_LISTED = 20  # vehicles, beyond which they have no outputs of their own


def static_units(geometry: FrameGeometry) -> dict[str, str]:
    parts = geometry.parts
    exists = geometry.exists
    units = {}
    for index, name in enumerate(parts.nodes):
        for offset, key in enumerate(DISPLACEMENTS):
            if exists[3 * index + offset]:
                units[f"nodes.{name}.{key}"] = "rad" if key == "rz" else "m"
    for name, support in parts.supports.items():
        for held, spring, key in zip(DISPLACEMENTS, SPRINGS, NODAL_FORCES, strict=True):
            is_inclined = support.angle is not None and key != "mz"
            if held in support.hold or getattr(support, spring) or is_inclined:
                units[f"reactions.{name}.{key}"] = "N m" if key == "mz" else "N"
    for name in parts.members:
        for end in ("start", "end"):
            units |= {f"members.{name}.{end}.{key}": unit for key, unit in SECTION_FORCES.items()}
    for name in parts.cracks:
        units |= {f"cracks.{name}.{key}": "Pa m^0.5" for key in INTENSITIES}
    units |= {f"cracks.{name}.stress": "Pa" for name in parts.cracks}
    for name in parts.gauges:
        own = {"stress": "Pa", **SECTION_FORCES, "ux": "m", "uy": "m", "rz": "rad"}
        units |= {f"gauges.{name}.{key}": unit for key, unit in own.items()}
    return units


def traffic_units(gauges: Iterable[str], vehicles: int) -> dict[str, str]:
    listed = range(1, vehicles + 1) if vehicles <= _MOST_LISTED else ()
    own = OF_TRAFFIC | {f"vehicle_range.{number}": "Pa" for number in listed}
    return {f"gauges.{name}.{key}": unit for name in gauges for key, unit in own.items()}


def derived_quantities(geometry: FrameGeometry, values: Values) -> dict[str, float]:
    parts = geometry.parts
    found = {
        f"loads.{name}.{key}": 0.0 for name, load in parts.loads.items() for key in load.components
    }
    for name, support in parts.supports.items():
        found |= {f"supports.{name}.{key}": 0.0 for key in support.restrained}
    for name in parts.members:
        keys = [] if geometry.section_name(name) else ["width", "height"]
        for key in (*keys, "young_modulus", "poisson_ratio", *["density"] * ("density" in values)):
            found[f"members.{name}.{key}"] = geometry.property_of(values, name, key).item()
    on_members = [(f"gauges.{name}", x.member) for name, x in parts.gauges.items()]
    on_members += [
        (f"loads.{name}", x.member)
        for name, x in parts.loads.items()
        if x.member and x.is_at_a_point
    ]
    for path, member in [
        *on_members,
        *((f"cracks.{name}", str(x.member)) for name, x in parts.cracks.items()),
    ]:
        found[f"{path}.position"] = distance = geometry.distance(values, path, member).item()
        found[f"{path}.position_ratio"] = distance / geometry.length_of(values, member).item()
    for name, crack in geometry.cracks(values).items():
        found[f"cracks.{name}.depth"] = (crack.depth_ratio * crack.height).item()
        found[f"cracks.{name}.depth_ratio"] = crack.depth_ratio.item()
    return found
