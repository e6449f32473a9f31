"""The structure that is searched: where a crack can be, and what else is unknown of it.

A crack's `place` runs from 0 to 1 over all the members that are searched, end to end.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import openturns as ot

from ot_crackwave.errors import inside, refuse, unknown
from ot_crackwave.inspection.identification.settings import IdentificationSettings
from ot_crackwave.inspection.identification.unknowns import (
    CLAMP_GIVES,
    Unknown,
    clamp_stiffness,
    with_a_law,
)
from ot_crackwave.mechanics.fracture import tharp
from ot_crackwave.mechanics.fracture.flexibility import BENDING, DEEPEST_ROUND, TENSION
from ot_crackwave.models.evaluation import Binding, Evaluator
from ot_crackwave.models.frames.description import Frame
from ot_crackwave.models.model import Model
from ot_crackwave.models.parts import Values
from ot_crackwave.models.waves.description import Rod, WaveModel
from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.remarks import collected_warnings
from ot_crackwave.validation import Tree

_DEEPEST_SOUGHT = 0.8  # depth ratio, by default


class Clamp(NamedTuple):
    where: str
    #: The member's number, the distance along it (m), and its section's height there.
    member: int
    position: float
    height: float


class DamageModel(ABC):
    #: A rod or beam has one member, with no name.
    members: Sequence[str | None] = (None,)
    lengths: Reals
    deepest: float
    #: Whether its frequencies cost so much that a search needs tables of them.
    is_slow = False

    def __init__(
        self,
        model: WaveModel | Frame,
        settings: IdentificationSettings,
        priors: Mapping[str, ot.Distribution],
    ) -> None:
        self.crack = _name_of_the_crack(model, settings.crack)
        known = {name: crack for name, crack in model.cracks.items() if name != self.crack}
        self.unknowns: list[Unknown] = []
        self.clamps: list[Clamp] = []
        self.described = model.with_changes(self._bare() | {"cracks": known})
        self._survey(settings)
        softened = {} if settings.clamps == "rigid" else self._softened()
        self.model = self.described.with_changes(softened)
        with inside("unknowns"):
            Binding(self.described, list(priors))
        for path, law in priors.items():
            parameter = self.described.parameters[path]
            self.unknowns.append(with_a_law(path, parameter.unit, law, parameter.value or 0.0))
        self._evaluators: dict[tuple[tuple[int, ...], tuple[int, ...]], Evaluator] = {}

    def _bare(self) -> Tree:
        """Changes that drop whatever plays no part in the measurement."""
        return {}

    @abstractmethod
    def _survey(self, settings: IdentificationSettings) -> None:
        """Sets the `members`, their `lengths` and the `deepest` crack."""

    @abstractmethod
    def _softened(self) -> Tree:
        """Changes that put each clamp on a spring; adds those to `clamps` and `unknowns`."""

    @abstractmethod
    def sizes(self, values: Values, member: int, ratio: Reals) -> tuple[Reals, Reals]:
        """The member's length, and its section's height at that share of it."""

    def flexibility(self, depth_ratio: Reals) -> Reals:
        """A crack's flexibility, to within a factor."""
        return BENDING.flexibility(depth_ratio)

    @property
    def is_hung(self) -> bool:
        """Whether it is free, and so has modes on its suspension that the model lacks."""
        return False

    def doubts(self, highest: float) -> list[str]:
        """Doubts of the model.

        `highest` is the frequency (rad/s) up to which the theory must hold.
        """
        return [str(slip) for slip in self.described.all_slips()]

    def assumptions(self) -> Iterator[str]:
        if self.clamps:
            yield (
                "each clamp is soft: it gives as much as {:g} to {:g} heights of member, "
                "log-uniform (clamps)".format(*CLAMP_GIVES)
            )

    def located(self, places: Reals) -> tuple[Numbers, Reals]:
        """The member of each place, and its share of that member's length."""
        ends = np.r_[0, np.cumsum(self.lengths)] / self.lengths.sum()
        members = np.searchsorted(ends[1:-1], places, side="right")
        return members, np.clip((places - ends[members]) / np.diff(ends)[members], 0, 1)

    def cracked(self, members: Sequence[int]) -> tuple[WaveModel | Frame, list[str]]:
        """The model with a crack in each of those members, and its inputs for a trial."""
        names = [f"{self.crack}{'_' * number}" for number in range(len(members))]
        new = {
            name: {"position_ratio": 0.5, "depth_ratio": 0.1, "member": self.members[member]}
            for name, member in zip(names, members, strict=True)
        }
        paths = [f"cracks.{x}.{key}" for x in names for key in ("position_ratio", "depth_ratio")]
        model = self.model.with_changes({"cracks": dict(self.model.cracks) | new})
        return model, [*paths, *(each.name for each in self.unknowns)]

    def frequencies(self, cracks: Reals, others: Reals, modes: Sequence[int]) -> Reals:
        """Natural frequencies (Hz). `cracks` is (trials, cracks, 2): places and depth ratios."""
        members, ratios = self.located(cracks[..., 0])
        sample = np.hstack(
            [np.stack([ratios, cracks[..., 1]], -1).reshape(len(others), -1), others]
        )
        found = np.empty((len(sample), len(modes)))
        with collected_warnings():  # the identification weighs the theory's error by itself
            for own in set(map(tuple, members.tolist())):
                rows = (members == own).all(axis=1)
                found[rows] = self._evaluator(own, tuple(modes))(sample[rows])
        return found

    def _evaluator(self, members: tuple[int, ...], modes: tuple[int, ...]) -> Evaluator:
        if (members, modes) not in self._evaluators:
            model, inputs = self.cracked(members)
            outputs = [f"natural_frequency.{mode}" for mode in modes]
            model = model.with_changes({"modes": max(modes)})
            self._evaluators[members, modes] = Evaluator(model, inputs, outputs)
        return self._evaluators[members, modes]

    def nominal_frequencies(self, modes: Sequence[int]) -> Reals:
        others = [each.value(np.array([each.nominal])).item() for each in self.unknowns]
        return np.asarray(self.frequencies(np.empty((1, 0, 2)), np.array([others]), modes)[0])


class DamagedMember(DamageModel):
    model: WaveModel
    described: WaveModel

    def _survey(self, settings: IdentificationSettings) -> None:
        if settings.members:
            raise refuse("members", "is for frames; remove it")
        if self.described.wall:
            raise refuse("model.wall", "there is no compliance formula for a crack in a tube")
        self.lengths = np.array([self.described.length])
        is_round = self.described.diameter is not None
        self.deepest = settings.max_depth_ratio or (DEEPEST_ROUND if is_round else _DEEPEST_SOUGHT)

    def _softened(self) -> Tree:
        model, changes = self.described, Tree()
        is_rod = isinstance(model, Rod)
        holds = ("clamped", "pinned") if is_rod else ("clamped",)
        key, unit = ("stiffness", "N/m") if is_rod else ("rotational_stiffness", "N m/rad")
        places = {}
        for side, ratio in (("left", 0.0), ("right", 1.0)):
            if getattr(model, f"{side}_end") in holds:
                name = f"{side}_clamp"
                while name in (model.attachments or ()):
                    name += "_"
                changes[f"{side}_end"] = "free" if is_rod else "pinned"
                changes[f"attachments.{name}.position_ratio"] = ratio
                places[name] = f"the {side} end", ratio * model.length
        for name, attachment in (model.attachments or {}).items():
            if attachment.support in holds:
                changes[f"attachments.{name}.support"] = None if is_rod else "pinned"
                places[name] = name, model.parameters[f"attachments.{name}.position"].value or 0.0
        geometry = model.specimen().geometry()
        for name, (where, position) in places.items():
            at, path = np.array([[position]]), f"attachments.{name}.{key}"
            rigidity, height = geometry.rigidity_at(at).real.item(), geometry.height_at(at).item()
            self.unknowns.append(clamp_stiffness(path, unit, where, rigidity, height))
            self.clamps.append(Clamp(where, 0, position, height))
            changes[path] = rigidity / height
        return changes

    def sizes(self, values: Values, member: int, ratio: Reals) -> tuple[Reals, Reals]:
        geometry = self.model.specimen().geometry(values)
        return geometry.length, geometry.height_at(ratio * geometry.length)

    def flexibility(self, depth_ratio: Reals) -> Reals:
        loading = TENSION if isinstance(self.model, Rod) else BENDING
        return (loading.round_flexibility if self.model.diameter else loading.flexibility)(
            depth_ratio
        )

    @property
    def is_hung(self) -> bool:
        return bool(self.model.specimen().geometry().member().rigid_modes)

    def doubts(self, highest: float) -> list[str]:
        # Beyond 2 % in speed, a theory misplaces a crack.
        return self.model.specimen().out_of_range(highest, 0.02) + super().doubts(highest)


class DamagedFrame(DamageModel):
    model: Frame
    described: Frame
    is_slow = True

    def _bare(self) -> Tree:
        dropped: Tree = {"loads": {}, "vibration": None, "series": None}
        return dropped | {"solver": "exact", "modes": 1}

    def _survey(self, settings: IdentificationSettings) -> None:
        geometry, values = self.described.geometry(), self.described.nominal_values()
        for name in settings.members or ():
            if name not in geometry.members:
                raise unknown("members", name, geometry.members, "member")
        shapes = {name: geometry.shape_of(name) for name in settings.members or geometry.members}
        names = [name for name, shape in shapes.items() if shape in ("rectangle", "round")]
        if not names or (settings.members and len(names) < len(shapes)):
            raise refuse("members", "only a rectangular or round member can take a crack here")
        self.members = names
        self.lengths = np.array([geometry.length_of(values, name).item() for name in names])
        reach = DEEPEST_ROUND if "round" in shapes.values() else tharp.DEEPEST
        self.deepest = min(settings.max_depth_ratio or reach, reach)

    def _softened(self) -> Tree:
        geometry, values = self.described.geometry(), self.described.nominal_values()
        changes = Tree()
        for node, support in self.described.supports.items():
            held = [
                (name, end)
                for name, member in self.described.members.items()
                for end in ("start", "end")
                if getattr(member, end) == node
                and (member.hinges or self.described.hinges) not in (end, "both")
            ]
            if "rz" not in support.hold or not held:
                continue
            heights = [geometry.section_of(values, name).height.item() for name, _ in held]
            rigidity = sum(geometry.rigidities(values, name)[1].item() for name, _ in held)
            path, where = f"supports.{node}.kr", f"the node {node}"
            self.unknowns.append(clamp_stiffness(path, "N m/rad", where, rigidity, max(heights)))
            changes[f"supports.{node}.hold"] = [x for x in support.hold if x != "rz"]
            changes[path] = rigidity / max(heights)
            for (name, end), height in zip(held, heights, strict=True):
                if name in self.members:
                    index = self.members.index(name)
                    position = self.lengths[index] * (end == "end")
                    self.clamps.append(Clamp(where, index, position, height))
        return changes

    def sizes(self, values: Values, member: int, ratio: Reals) -> tuple[Reals, Reals]:
        geometry, name = self.model.geometry(), str(self.members[member])
        return geometry.length_of(values, name), geometry.section_of(values, name).height

    def assumptions(self) -> Iterator[str]:
        yield from super().assumptions()
        if skipped := [name for name in self.model.members if name not in self.members]:
            yield f"there is no crack in {', '.join(skipped)}, which were not searched (members)"


def damage_model_for(
    model: Model, settings: IdentificationSettings, priors: Mapping[str, ot.Distribution]
) -> DamageModel:
    if isinstance(model, WaveModel | Frame):
        model.check_has_no_fields("the identification of a crack")
    if isinstance(model, WaveModel):
        return DamagedMember(model, settings, priors)
    if isinstance(model, Frame):
        return DamagedFrame(model, settings, priors)
    raise refuse("model", "cracks are identified in a rod, a beam or a frame")


def _name_of_the_crack(model: WaveModel | Frame, name: str | None) -> str:
    if name is None and len(model.cracks) > 1:
        raise refuse("crack", f"is missing; name the one to seek: {', '.join(model.cracks)}")
    if name is not None and model.cracks and name not in model.cracks:
        raise unknown("crack", name, model.cracks, "crack")
    return name or next(iter(model.cracks), "main")


def priors_among(
    model: Model, distribution: ot.Distribution | None, settings: IdentificationSettings
) -> dict[str, ot.Distribution]:
    """The marginals of the `unknowns`; of all but the sought crack's if they are "all"."""
    paths = list(distribution.getDescription()) if distribution else []
    sought = ""
    if isinstance(model, WaveModel | Frame):
        sought = f"cracks.{_name_of_the_crack(model, settings.crack)}."
    others = [path for path in paths if not path.startswith(sought)]
    wanted = others if settings.unknowns == "all" else list(dict.fromkeys(settings.unknowns or ()))
    for path in wanted:
        if path not in others:
            remedy = (
                "needs a distribution under [inputs], or in `distribution`, and is not the "
                "sought crack's"
            )
            raise refuse("unknowns", f"{path} {remedy}")
    if not wanted or distribution is None:
        return {}
    if not distribution.getMarginal([paths.index(x) for x in wanted]).hasIndependentCopula():
        raise refuse("unknowns", "must be independent; remove their correlation")
    return {path: distribution.getMarginal(paths.index(path)) for path in wanted}
