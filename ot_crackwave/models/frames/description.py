"""The cracked plane frame or truss."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, StrictStr, model_validator

from ot_crackwave.errors import CrackwaveWarning, bad_value, inside, refuse, unknown
from ot_crackwave.mechanics.fatigue.curves import FOR_A_CURVE
from ot_crackwave.mechanics.frames import solvers
from ot_crackwave.models.crack import Crack
from ot_crackwave.models.fatigue.growers import Grower
from ot_crackwave.models.fatigue.growing import GrowingModel, GrowthHistory, history_of
from ot_crackwave.models.fields.random_field import PlacedField
from ot_crackwave.models.fields.segmenting import Segmented
from ot_crackwave.models.fields.with_fields import WithFields
from ot_crackwave.models.frames import harmonic
from ot_crackwave.models.frames.geometry import FrameGeometry, FrameParts
from ot_crackwave.models.frames.idle import idle_keys
from ot_crackwave.models.frames.kernel import OF_A_RANDOM_STRESS
from ot_crackwave.models.frames.listing import derived_quantities, static_units
from ot_crackwave.models.frames.loading import loads_of
from ot_crackwave.models.frames.parts import (
    SUPPORTS,
    Gauge,
    Hinges,
    Load,
    Mass,
    Member,
    Node,
    Series,
    Support,
    node_table,
    support_table,
)
from ot_crackwave.models.frames.references import ReferenceCrack, reference_cracks
from ot_crackwave.models.frames.segmented import SegmentedFrame, properties_along
from ot_crackwave.models.frames.slips import (
    check_slenderness,
    geometric_slips,
    proportions,
    vibration_slips,
)
from ot_crackwave.models.frames.statics import StaticSolver
from ot_crackwave.models.frames.vibration import Vibration
from ot_crackwave.models.frames.wiring import FrameWiring
from ot_crackwave.models.hertz import angular, shaped
from ot_crackwave.models.model import InputRanges
from ot_crackwave.models.plausibility import Implied
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.models.sections import RectangleKeys, Section
from ot_crackwave.numerics.arrays import Complexes, Reals
from ot_crackwave.remarks import warn_of
from ot_crackwave.validation import Tree, quantity, setting, whole

_SERIES_TOLERANCE = 1e-10  # by default


class Frame(RectangleKeys, WithFields, GrowingModel):
    """Straight members, joined rigidly or by hinges, under static loads or in vibration.

    The section, material and `hinges` given here hold for members that give none; `height` lies
    in the frame's plane. `hinges = "both"` makes a truss.
    """

    kind: Literal["frame"] = setting("Names the model in a study file", "frame")
    nodes: dict[str, Annotated[Node, BeforeValidator(node_table)]] = setting(
        "The joints", min_length=2
    )
    members: dict[str, Member] = setting("The bars between them", min_length=1, max_length=20_000)
    supports: dict[str, Annotated[Support, BeforeValidator(support_table)]] = setting(
        "What holds the frame, by the name of the node"
    )
    cracks: dict[str, Crack] = setting(
        "Open edge cracks, each in a member", default_factory=dict, max_length=500
    )
    loads: dict[str, Load] = setting("Forces on nodes and on members", default_factory=dict)
    gauges: dict[str, Gauge] | None = setting("Places on members whose stress is wanted", None)
    masses: dict[str, Mass] | None = setting("Point masses on nodes", None)
    sections: dict[str, Section] | None = setting("Sections that members can name", None)
    section: StrictStr | None = setting("The name of one, in place of width and height", None)
    young_modulus: float | None = quantity("Pa", "Young's modulus", None, gt=0)
    poisson_ratio: float = quantity("-", "Poisson's ratio", 0.3, gt=-1, le=0.5)
    density: float | None = quantity("kg/m^3", "Mass per volume", None, gt=0)
    gravity: float | None = quantity(
        "m/s^2", "With it, the weight of members and masses is a load, along -y", None, gt=0
    )
    loss_factor: float | None = quantity(
        "-", "Hysteretic damping: E becomes E (1 + i loss_factor)", None, ge=0
    )
    modes: int | None = whole("How many natural frequencies are outputs", None, ge=0, le=100)
    vibration: Vibration | None = setting("A random motion of the supports", None)
    hinges: Hinges = setting('Which ends of the members turn freely; "both" makes a truss', "none")
    plane: Literal["stress", "strain"] = setting(
        "Whether cracks open in plane stress, or in plane strain, which is stiffer", "stress"
    )
    theory: Literal["timoshenko", "euler_bernoulli"] = setting(
        "Euler and Bernoulli's leaves out the members' shear deformation", "timoshenko"
    )
    solver: Literal["exact", "series", "direct"] = setting(
        "The condensed exact solution, the series, or an assembly of each sample", "exact"
    )
    series: Series | None = setting("Settings of the series", None)

    @model_validator(mode="after")
    def _stands(self) -> Self:
        self._one_of("section", "width", required=False)
        self._one_of("section", "height", required=False)
        if not (self._is_loaded or self.modes or self.vibration):
            raise refuse("loads", "is missing; give some, or gravity, modes or vibration")
        geometry, values = self.geometry(), self.nominal_values()
        check_slenderness(geometry, values, bool(self.vibration))
        if self.modes or self.vibration:
            geometry.check_can_vibrate()
        structure = geometry.structure(values)
        geometry.check_is_held(structure)
        cracks = geometry.cracks(values)
        loads_of(geometry, values, [], structure)
        for name, gauge in geometry.parts.gauges.items():
            geometry.distance(values, f"gauges.{name}", gauge.member)
        if self.modes or self.vibration or self.masses:
            geometry.moving(values, cracks.values())
        if self.grows and not self.cracks:
            raise refuse("cracks", "is missing; the growth law of vibration needs one")
        if (
            self.series
            and self.series.model_dump(exclude_defaults=True)
            and self.solver != "series"
        ):
            raise refuse(
                "series", f'has no effect with solver = "{self.solver}"; set solver = "series"'
            )
        for field in self.placed_fields:
            if self.solver == "series" or self.members[field.path.split(".")[1]].tension_only:
                raise refuse(field.name, "cannot be on a tension_only member, or with the series")
        for path in self.series.ranges if self.series else ():
            if not path.startswith("cracks.") or path not in self.parameters:
                valid = [name for name in self.parameters if name.startswith("cracks.")]
                raise unknown("series.ranges", path, valid, "crack parameter")
        return self

    @property
    def _is_loaded(self) -> bool:
        return bool(self.loads or self.gravity or self.geometry().is_loaded_by_a_support)

    @property
    def grows(self) -> bool:
        return bool(self.vibration and self.vibration.law_key)

    @property
    def output_units(self) -> Mapping[str, str]:
        units = self._static_units if self._is_loaded else {}
        for name, unit in (("natural_frequency", "Hz"), ("frequency_ratio", "-")):
            units = units | {f"{name}.{mode + 1}": unit for mode in range(self.modes or 0)}
        if self.vibration:
            units |= {f"cracks.{name}.intensity_rms": "Pa m^0.5" for name in self.cracks}
            for name in self.gauges or ():
                units |= {f"gauges.{name}.{key}": unit for key, unit in OF_A_RANDOM_STRESS.items()}
        if self.grows:
            units |= {"life": "s"} | {f"cracks.{name}.final_depth": "m" for name in self.cracks}
        return units

    @cached_property
    def _static_units(self) -> dict[str, str]:
        return static_units(self.geometry())

    def reference_cracks(self, inputs: Sequence[str] = ()) -> dict[str, ReferenceCrack]:
        """The crack about which the series converges fastest, for each crack of the frame.

        Args:
            inputs: The paths that are random. Depths and positions among them vary over
                `series.ranges`, or else over all that is possible.

        Returns:
            By the crack's name: its `depth_ratio`, `position_ratio` and `spectral_radius`.

        Example:
            >>> arm = cw.Frame(
            ...     young_modulus=210e9, width=0.1, height=0.2, supports={"A": "fixed"},
            ...     nodes={"A": (0, 0), "B": (3, 0)}, members={"m": cw.Member(start="A", end="B")},
            ...     cracks={"c": cw.Crack(member="m", position=0.1, depth_ratio=0.2)},
            ...     loads={"hook": cw.Load(node="B", fy=1e3)})
            >>> arm.reference_cracks(["cracks.c.depth_ratio"])["c"].spectral_radius < 1
            True
        """
        ranges = dict.fromkeys(inputs, (0.0, np.inf)) | (self.series.ranges if self.series else {})
        return reference_cracks(self.geometry(), self.nominal_values(), ranges)

    @classmethod
    def change_table(cls, table: Tree, changes: Mapping[str, object]) -> None:
        for key, in_full in (("nodes", node_table), ("supports", support_table)):
            for name, part in table[key].items() if isinstance(table.get(key), dict) else ():
                with inside(f"{key}.{name}"):
                    table[key][name] = in_full(part)
        super().change_table(table, changes)

    def for_ranges(self, ranges: InputRanges) -> Self:
        if self.solver != "series":
            return self
        of_cracks = {path: span for path, span in ranges.items() if path.startswith("cracks.")}
        return self.with_changes(
            {"series.ranges": of_cracks | dict((self.series or Series()).ranges)}
        )

    def remarks(self, inputs: Sequence[str]) -> list[str]:
        references = self.reference_cracks(inputs) if self.solver == "series" else {}
        return super().remarks(inputs) + [
            f"the series' reference for {name} has depth ratio {crack.depth_ratio:.3f}, position "
            f"ratio {crack.position_ratio:.3f} and spectral radius {crack.spectral_radius:.3f}"
            for name, crack in references.items()
        ]

    def derived_values(self) -> Mapping[str, float]:
        found = derived_quantities(self.geometry(), self.nominal_values())
        if self.vibration:
            found |= self.vibration.other_forms_of_the_law("vibration")
        return found

    def _wiring(self, inputs: Sequence[str]) -> FrameWiring:
        series, references = None, {}
        if self.solver == "series":
            settings = self.series or Series()
            series = solvers.SeriesSolver(settings.terms, settings.tolerance or _SERIES_TOLERANCE)
            references = self.reference_cracks(inputs)
        solver = StaticSolver(self.solver == "direct", series, references)
        varied = self.varied_values(inputs)
        return FrameWiring(self.geometry(), self.nominal_values(), varied, solver, self.vibration)

    def fields_allowed(self) -> Mapping[str, tuple[float, float]]:
        return properties_along(self.geometry(), self.nominal_values())

    def segmented(
        self, fields: Sequence[PlacedField], inputs: Sequence[str], count: int
    ) -> Segmented:
        return SegmentedFrame(self, self.geometry(), fields, inputs, count)

    def uniform_kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        return self._wiring(inputs).kernel(outputs)

    def grower(self, inputs: Sequence[str]) -> Grower:
        if self.fields_among(inputs):
            self.check_has_no_fields("a plan of inspections")
        return self._wiring(inputs).growth()

    @property
    def interactions(self) -> list[str]:
        assumed = (
            "the frame's cracks change each other's loads. The first to fail is taken to grow "
            "beside all the others, found or not. Each later one has the shorter of its lives with "
            "the earlier ones there until they would fail, and with no other crack at all"
        )
        return [assumed] if len(self.cracks) > 1 else []

    @property
    def crack_names(self) -> list[str]:
        return list(self.cracks)

    @property
    def initial_cracks(self) -> list[str]:
        return [f"cracks.{name}.depth" for name in self.cracks]

    def history(self) -> GrowthHistory:
        """The nominal cracks' growth in vibration, until the first fails.

        Returns:
            Their depths as `sizes` (m), with a column for each, at `times` (s).

        Example:
            >>> post = cw.Frame(
            ...     young_modulus=210e9, density=7850.0, loss_factor=0.04, width=0.03, height=0.01,
            ...     nodes={"A": (0, 0), "B": (0, 0.3)}, supports={"A": "fixed"},
            ...     members={"m": cw.Member(start="A", end="B")},
            ...     cracks={"c": cw.Crack(member="m", position=0.01, depth=0.001)},
            ...     vibration={
            ...         "direction": "x", "critical_depth_ratio": 0.5,
            ...         "excitation": {"psd": 0.1, "unit": "g^2/Hz", "cutoff": 500.0},
            ...         "paris": {"constants": "bs7910_air_high_r"}})
            >>> float(post.history().sizes[-1, 0])
            0.005
        """
        if not self.grows:
            raise refuse("vibration", "needs a growth law, for the cracks to have a history")
        warn_of(self.all_slips())
        growth = self._wiring([]).growth()
        return history_of(growth.until_the_first_fails(self.nominal_values(), 1, FOR_A_CURVE))

    def mode_shapes(self, points: int = 21) -> tuple[Reals, Reals]:
        """The shapes of the frame's `modes`, without damping.

        Args:
            points: How many to read along each member, its ends included.

        Returns:
            The points' x and y (m), as (members, points, 2); and their ux and uy, as (modes,
            members, points, 2), whose greatest in each mode is 1.

        Example:
            >>> post = cw.Frame(
            ...     young_modulus=210e9, density=7850.0, width=0.03, height=0.01, modes=1,
            ...     nodes={"A": (0, 0), "B": (0, 0.3)}, supports={"A": "fixed"},
            ...     members={"m": cw.Member(start="A", end="B")})
            >>> post.mode_shapes(3)[1][0, 0, 1:, 0].round(2)
            array([0.34, 1.  ])
        """
        if not self.modes:
            raise refuse("modes", "is missing; say how many are wanted")
        if points < 2:
            raise bad_value("points", points, "must be at least 2")
        return harmonic.mode_shapes(self.geometry(), self.nominal_values(), self.modes, points)

    def frequency_response(self, frequency: ArrayLike, output: str, load: str) -> Complexes:
        """The response to a harmonic force of 1 N (or 1 N m), or to a base acceleration of 1 m/s^2.

        Args:
            frequency: One frequency or an array of them (Hz).
            output: That of a node, gauge or crack, such as "nodes.B.ux" or "gauges.toe.stress".
                Displacements are relative to the base.
            load: A force on a node, such as "B.fx"; or "x" or "y", the direction of the base.

        Returns:
            Complex amplitudes in SI units, shaped as `frequency`.

        Example:
            >>> post = cw.Frame(
            ...     young_modulus=210e9, density=7850.0, width=0.03, height=0.01, modes=1,
            ...     nodes={"A": (0, 0), "B": (0, 0.3)}, supports={"A": "fixed"},
            ...     members={"m": cw.Member(start="A", end="B")})
            >>> print(f"{post.frequency_response(0.0, 'nodes.B.ux', 'B.fx').real:.3g} m/N")
            1.72e-05 m/N
        """
        omega = angular(frequency)
        found = harmonic.frequency_response(
            self.geometry(), self.nominal_values(), omega, output, load
        )
        return shaped(found, frequency)

    def idle_keys(self) -> Mapping[str, str]:
        return idle_keys(self.geometry(), self.slots(), self.vibration, bool(self.modes))

    def implied(self, path: str) -> Iterable[Implied]:
        return proportions(self.geometry(), self.nominal_values())

    def slips(self, path: str) -> Iterable[CrackwaveWarning]:
        yield from map(CrackwaveWarning, geometric_slips(self.geometry(), self.nominal_values()))
        if self.vibration:
            yield from vibration_slips(self._wiring([]))

    def geometry(self) -> FrameGeometry:
        return self._geometry

    @cached_property
    def _geometry(self) -> FrameGeometry:
        parts = FrameParts(
            nodes=list(self.nodes),
            members=self.members,
            supports=self.supports,
            cracks=self.cracks,
            loads=self.loads,
            sections=self.sections or {},
            masses=self.masses or {},
            gauges=self.gauges or {},
            hinges=self.hinges,
            section=self.section,
            has_shear=self.theory == "timoshenko",
            is_plane_strain=self.plane == "strain",
        )
        return FrameGeometry(parts)

    @classmethod
    def complete_schema(cls, schema: Tree) -> None:
        super().complete_schema(schema)
        pair = {"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 2}
        for key, short_form in (("nodes", pair), ("supports", {"enum": list(SUPPORTS)})):
            parts = schema["properties"][key]
            parts["additionalProperties"] = {"anyOf": [short_form, parts["additionalProperties"]]}
