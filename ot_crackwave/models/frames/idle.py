"""The quantities of a frame that can change none of its outputs."""

from collections.abc import Iterable

from ot_crackwave.models.frames.geometry import FrameGeometry
from ot_crackwave.models.frames.vibration import Vibration
from ot_crackwave.models.parts import Slot

#: The keys that a member takes from the frame, unless it gives its own.
_INHERITED = ("young_modulus", "poisson_ratio", "density", "width", "height")


def idle_keys(
    geometry: FrameGeometry, slots: Iterable[Slot], vibration: Vibration | None, has_modes: bool
) -> dict[str, str]:
    """The keys that can change no output, by path, each with words for the reason."""
    parts, slots = geometry.parts, list(slots)
    members, by_name = parts.members.values(), dict[str, str]()
    if not (vibration or has_modes):
        by_name["rotary_inertia"] = "without modes or vibration"
        if not any(slot.path == "gravity" and slot.value for slot in slots):
            by_name |= dict.fromkeys(("density", "mass"), "without gravity, modes or vibration")
    if not vibration:
        by_name["loss_factor"] = "without vibration"
    elif not vibration.toughness:
        by_name["peak_factor"] = "without a toughness"
    if not parts.has_shear:
        by_name["shear_area"] = "by the euler_bernoulli theory"
        if not (parts.is_plane_strain and parts.cracks):
            by_name["poisson_ratio"] = (
                "by the euler_bernoulli theory, with no crack in plane strain"
            )
    idle = {slot.path: by_name[slot.name] for slot in slots if slot.name in by_name}

    for key in _INHERITED:
        is_of_a_section = key in ("width", "height")
        if all(getattr(x, key) is not None or (is_of_a_section and x.section) for x in members):
            idle.setdefault(key, "since every member has its own")
    named = {
        member.section or (None if member.width and member.height else parts.section)
        for member in members
    }
    for slot in (slot for slot in slots if slot.prefix.startswith("sections.")):
        if slot.prefix.removeprefix("sections.") not in named:
            idle[slot.path] = "since no member has that section"
    return idle
