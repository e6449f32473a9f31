"""The cracked plane frame or truss."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ot_crackwave.errors import CrackwaveWarning, bad_value, refuse
from ot_crackwave.mechanics.fatigue.curves import FOR_A_CURVE
from ot_crackwave.mechanics.frames import solvers
from ot_crackwave.models.fatigue.blocks import StressBlocks
from ot_crackwave.models.fatigue.growers import Grower
from ot_crackwave.models.fatigue.growing import GrowthHistory, history_of
from ot_crackwave.models.fields.random_field import PlacedField
from ot_crackwave.models.fields.segmenting import Segmented
from ot_crackwave.models.frames import harmonic
from ot_crackwave.models.frames.gauge_tables import gauge_table, table_at_a_gauge
from ot_crackwave.models.frames.idle import idle_keys
from ot_crackwave.models.frames.kernel import OF_A_RANDOM_STRESS
from ot_crackwave.models.frames.keys import FrameKeys
from ot_crackwave.models.frames.listing import derived_quantities, static_units, traffic_units
from ot_crackwave.models.frames.parts import (
    Series,
)
from ot_crackwave.models.frames.references import ReferenceCrack, reference_cracks
from ot_crackwave.models.frames.segmented import SegmentedFrame, properties_along
from ot_crackwave.models.frames.slips import (
    gauges_upside_down,
    geometric_slips,
    proportions,
    vibration_slips,
)
from ot_crackwave.models.frames.statics import StaticSolver
from ot_crackwave.models.frames.traffic_kernel import GaugeTraffic
from ot_crackwave.models.frames.wiring import FrameWiring
from ot_crackwave.models.hertz import angular, shaped
from ot_crackwave.models.model import InputRanges
from ot_crackwave.models.parts import Part
from ot_crackwave.models.plausibility import Implied
from ot_crackwave.models.protocol import Kernel, TableKernel
from ot_crackwave.numerics.arrays import Complexes, Reals
from ot_crackwave.remarks import warn_of

_SERIES_TOLERANCE = 1e-10  # by default


class Frame(FrameKeys):
    """Straight members, joined rigidly or by hinges, under static loads, vibration or traffic.

    The section, material and `hinges` given here hold for members that give none; `height` lies
    in the frame's plane. `hinges = "both"` makes a truss.
    """

    @property
    def output_units(self) -> Mapping[str, str]:
        units = self._static_units if self._is_loaded else {}
        for name, unit in (("natural_frequency", "Hz"), ("frequency_ratio", "-")):
            units = units | {f"{name}.{mode + 1}": unit for mode in range(self.modes or 0)}
        if self.vibration:
            units |= {f"cracks.{name}.intensity_rms": "Pa m^0.5" for name in self.cracks}
            for name in self.gauges or ():
                units |= {f"gauges.{name}.{key}": unit for key, unit in OF_A_RANDOM_STRESS.items()}
        if self.traffic:
            units = units | traffic_units(self.gauges or {}, len(self.traffic.trains.shares))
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

    def for_ranges(self, ranges: InputRanges) -> Self:
        if self.solver != "series":
            return self
        of_cracks = {path: span for path, span in ranges.items() if path.startswith("cracks.")}
        return self.with_changes(
            {"series.ranges": of_cracks | dict((self.series or Series()).ranges)}
        )

    def remarks(self, inputs: Sequence[str]) -> list[str]:
        references = self.reference_cracks(inputs) if self.solver == "series" else {}
        found = super().remarks(inputs) + [
            f"the series' reference for {name} has depth ratio {crack.depth_ratio:.3f}, position "
            f"ratio {crack.position_ratio:.3f} and spectral radius {crack.spectral_radius:.3f}"
            for name, crack in references.items()
        ]
        return found + (self._wiring(inputs).traffic_remarks() if self.traffic else [])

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
        nominal = self.nominal_values()
        return FrameWiring(self.geometry(), nominal, varied, solver, self.vibration, self.traffic)

    def fields_allowed(self) -> Mapping[str, tuple[float, float]]:
        return properties_along(self.geometry(), self.nominal_values())

    def segmented(
        self, fields: Sequence[PlacedField], inputs: Sequence[str], count: int
    ) -> Segmented:
        return SegmentedFrame(self, self.geometry(), fields, inputs, count)

    def uniform_kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        return self._wiring(inputs).kernel(outputs)

    @classmethod
    def table_output_at(cls, path: str) -> type[Part] | None:
        return table_at_a_gauge(path)

    def table_kernel(self, inputs: Sequence[str], path: str) -> TableKernel:
        return gauge_table(self._wiring(inputs), partial(self.kernel, inputs), path)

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
            The cracks' depths as `sizes` (m), with a column for each, at `times` (s).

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
            raise refuse("modes", "is missing; say how many modes are wanted")
        if points < 2:
            raise bad_value("points", points, "must be at least 2")
        return harmonic.mode_shapes(self.geometry(), self.nominal_values(), self.modes, points)

    def frequency_response(self, frequency: ArrayLike, output: str, load: str) -> Complexes:
        """The response to a harmonic force of 1 N (or 1 N m), or to a base acceleration of 1 m/s^2.

        Args:
            frequency: One frequency or an array of them (Hz).
            output: An output of a node, gauge or crack, such as "nodes.B.ux" or
                "gauges.toe.stress".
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

    def traffic_at(self, gauge: str) -> GaugeTraffic:
        return self._wiring([]).traffic_at(gauge)

    def stress_blocks(self, gauge: str) -> StressBlocks:
        """The cycles of one year's nominal traffic at a gauge.

        Args:
            gauge: The gauge's name.

        Returns:
            Blocks whose `rows` are a range (Pa), its count and its mean (Pa), greatest range first.

        Example:
            >>> span = cw.Frame(
            ...     young_modulus=210e9, width=0.3, height=1.0, nodes={"A": (0, 0), "B": (20, 0)},
            ...     supports={"A": "pinned", "B": "roller"},
            ...     members={"m": cw.Member(start="A", end="B")},
            ...     gauges={"mid": {"member": "m", "position": 10.0}},
            ...     traffic={"path": ["m"], "vehicles": "en1991_flm3", "frequency": "1e5 / year"})
            >>> [round(x) for x in span.stress_blocks("mid").rows[0]]
            [30720000, 100000, 15360000]
        """
        return StressBlocks.of(self.traffic_at(gauge).nominal())

    def influence_line(self, gauge: str, distance: ArrayLike) -> Reals:
        """The stress at a gauge under a force of 1 N downwards, on the traffic's path.

        Args:
            gauge: The gauge's name.
            distance: One distance along the path, or an array of them (m).

        Returns:
            Stresses (Pa), shaped as `distance`, before the traffic's `share`; 0 off the path.

        Example:
            >>> span = cw.Frame(
            ...     young_modulus=210e9, width=0.3, height=1.0, nodes={"A": (0, 0), "B": (20, 0)},
            ...     supports={"A": "pinned", "B": "roller"},
            ...     members={"m": cw.Member(start="A", end="B")},
            ...     gauges={"mid": {"member": "m", "position": 10.0}},
            ...     traffic={"path": ["m"], "vehicles": "en1991_flm3", "frequency": "1e5 / year"})
            >>> span.influence_line("mid", [5.0, 10.0]).round(6)
            array([ 50., 100.])
        """
        places, line = np.asarray(distance, float), self.traffic_at(gauge).nominal_line
        return line.at(places.ravel()).reshape(places.shape)

    def idle_keys(self) -> Mapping[str, str]:
        return idle_keys(self.geometry(), self.slots(), self.vibration, bool(self.modes))

    def implied(self, path: str) -> Iterable[Implied]:
        return proportions(self.geometry(), self.nominal_values())

    def slips(self, path: str) -> Iterable[CrackwaveWarning]:
        yield from map(CrackwaveWarning, geometric_slips(self.geometry(), self.nominal_values()))
        if self.traffic:
            yield from gauges_upside_down(self.geometry(), self.nominal_values(), self.gauges or {})
        if self.vibration:
            yield from vibration_slips(self._wiring([]))
