"""The cracked rod and the cracked beam."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from ot_crackwave.errors import bad_value, refuse, unknown
from ot_crackwave.mechanics.fracture.flexibility import BENDING, TENSION, Loading
from ot_crackwave.mechanics.waves.modes import mode_shapes, natural_frequencies
from ot_crackwave.mechanics.waves.response import receptance
from ot_crackwave.mechanics.waves.theories import End
from ot_crackwave.models.crack import Crack
from ot_crackwave.models.fields.random_field import PlacedField
from ot_crackwave.models.fields.segmenting import Segmented
from ot_crackwave.models.fields.with_fields import WithFields
from ot_crackwave.models.hertz import angular, shaped
from ot_crackwave.models.parts import require
from ot_crackwave.models.plausibility import Implied
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.models.sections import PlainSectionKeys
from ot_crackwave.models.waves.geometry import Construction
from ot_crackwave.models.waves.kernel import OUTPUT_UNITS, HistoryKernel, WaveKernel
from ot_crackwave.models.waves.matrices import ElementMatrices
from ot_crackwave.models.waves.parts import Attachment, Burst, Frequencies, SampledForce, Segment
from ot_crackwave.models.waves.segmented import SegmentedMember
from ot_crackwave.models.waves.sensors import UNNAMED, NamedSensor, Pickup, signals_of
from ot_crackwave.models.waves.specimen import Specimen, sampled_force, tone_burst
from ot_crackwave.numerics.arrays import Complexes, Reals
from ot_crackwave.remarks import warn_of
from ot_crackwave.user_units import amount
from ot_crackwave.validation import quantity, setting, whole

_STEPS_A_CYCLE, FEWEST_STEPS = 20, 200  # of a time history, by default


class WaveModel(PlainSectionKeys, ElementMatrices, WithFields):
    """A straight member of rectangular, round or tubular section, from x = 0 to `length`.

    An infinite end continues the section that reaches it. The force and the sensor are each at
    x = `length` unless placed. RMS outputs divide the whole response's energy by `duration`.
    Each of the named `sensors` has outputs of its own. With `modes`, that many natural frequencies
    are outputs too.
    """

    length: float = quantity("m", "The length from the left end, at x = 0, to the right end", gt=0)
    young_modulus: float = quantity("Pa", "Young's modulus", gt=0)
    density: float = quantity("kg/m^3", "Mass per volume", gt=0)
    loss_factor: float = quantity(
        "-", "Hysteretic damping: E becomes E (1 + i loss_factor)", 0.0, ge=0
    )
    poisson_ratio: float = quantity("-", "Poisson's ratio", 0.3, gt=-1, le=0.5)
    plane: Literal["stress", "strain"] = setting(
        "Whether cracks open in plane stress, or in plane strain, which is stiffer", "stress"
    )
    left_end: End = setting(
        "How the end at x = 0 is held; waves that pass an infinite end never return"
    )
    right_end: End = setting("How the end at x = length is held")
    force_position: float | None = quantity(
        "m", "Where the force acts; by default at the right end", None, ge=0
    )
    sensor_position: float | None = quantity(
        "m", "Where the response is read; by default at the right end", None, ge=0
    )
    duration: float = quantity(
        "s",
        "The length of a time history; RMS outputs divide the whole response's energy by it",
        0.01,
        gt=0,
    )
    cracks: dict[str, Crack] = setting("Open edge cracks", default_factory=dict, max_length=1000)
    segments: dict[str, Segment] = setting(
        "Stretches with a section or material of their own", default_factory=dict, max_length=200
    )
    attachments: dict[str, Attachment] | None = setting(
        "Masses, springs, dashpots and supports", None, max_length=200
    )
    sensors: dict[str, NamedSensor] | None = setting(
        "Further sensors, each with a position and a quantity", None, max_length=100
    )
    burst: Burst | None = setting("The force, as a tone burst", None)
    force: SampledForce | None = setting("The force as sampled values, in place of a burst", None)
    frequencies: Frequencies | None = setting(
        "A band and a grid of frequencies, in place of the automatic ones", None
    )

    theory: str = setting("The theory of the waves")
    modes: int = whole("How many natural frequencies are outputs", 0, ge=0, le=100)

    _loading: ClassVar[Loading]

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        self._one_of("burst", "force", required=False)
        for name, crack in self.cracks.items():
            if crack.member is not None or crack.side is not None:
                raise refuse(f"cracks.{name}", "member and side are for frames; remove them")
        self._one_of("height", "diameter")
        self._one_of("width", "diameter")
        for name, segment in self.segments.items():
            if (segment.width or segment.height) if self.diameter else segment.diameter:
                raise refuse(f"segments.{name}", "must be round or rectangular as the member is")
        self._check_tubes_and_attachments()
        if self.modes and "infinite" in (self.left_end, self.right_end):
            raise refuse("modes", "a member with an infinite end has no natural frequencies")
        geometry = self.specimen().geometry()
        geometry.check_cracks_leave_a_ligament()
        geometry.check_supports_differ()
        sensors = UNNAMED * self.has_an_unnamed_sensor + geometry.construction.sensors
        if self.burst or self.force:
            geometry.driven_member(sensors)
        else:
            geometry.member(sensors)
        return self

    @property
    def has_an_unnamed_sensor(self) -> bool:
        """Beside named sensors, that at `sensor_position` is left out if its default is held."""
        if not self.sensors or self.sensor_position is not None:
            return True
        return self.right_end not in ("clamped", "pinned") and not any(
            x.support and (x.position_ratio == 1 or x.position == self.length)
            for x in (self.attachments or {}).values()
        )

    def _pickups(self) -> tuple[Pickup, ...]:
        return tuple(Pickup(name, x.quantity) for name, x in (self.sensors or {}).items())

    def _check_tubes_and_attachments(self) -> None:
        for slot in self.slots():
            if slot.name == "wall" and slot.value and not self.diameter:
                raise refuse(slot.path, "is for a round member; give it a diameter")
            if slot.name.startswith("rota") and slot.value and self._loading is TENSION:
                raise refuse(slot.path, "is for beams; a rod's sections do not turn")
        if self.wall and self.diameter and 2 * self.wall > self.diameter:
            raise bad_value("wall", self.wall, "is over half the diameter; check its unit")

    @property
    def output_units(self) -> Mapping[str, str]:
        units: dict[str, str] = {}
        if self.burst or self.force or not self.modes:
            units |= OUTPUT_UNITS if self.has_an_unnamed_sensor else {}
            for sensor in self._pickups():
                units |= sensor.output_units
        for name, unit in (("natural_frequency", "Hz"), ("frequency_ratio", "-")):
            units |= {f"{name}.{mode + 1}": unit for mode in range(self.modes)}
        return units

    def intact(self) -> Self:
        """The same specimen without its cracks.

        Returns:
            A model of the same class.

        Example:
            >>> bar = cw.Rod(length=1.0, diameter=0.02, young_modulus=200e9, density=8000.0,
            ...              left_end="clamped", right_end="free",
            ...              cracks={"a": cw.Crack(position=0.3, depth=0.004)})
            >>> bar.intact().cracks
            {}
        """
        return self.with_changes({"cracks": {}})

    def frequency_response(self, frequency: ArrayLike, output: str = "displacement") -> Complexes:
        """The sensor's response to a harmonic force of one newton.

        Args:
            frequency: One frequency or an array of them (Hz).
            output: "displacement" (m/N), "velocity" (m/s/N) or "acceleration" (m/s^2/N); or
                "sensors.NAME", for that sensor's own quantity.

        Returns:
            Complex amplitudes, shaped as `frequency`.

        Example:
            >>> bar = cw.Rod(length=1.0, diameter=0.02, young_modulus=200e9, density=8000.0,
            ...              left_end="clamped", right_end="free")
            >>> print(f"{bar.frequency_response(0.0).real:.3g} m/N")  # L / EA
            1.59e-08 m/N
        """
        choices = signals_of(self._pickups())
        if output not in choices:
            raise unknown("output", output, choices, "response")
        warn_of(self.all_slips())
        omega, sensor = angular(frequency), choices[output]
        member = self.specimen().geometry().driven_member([sensor])
        response = receptance(member, omega)[0] * (1j * omega) ** sensor.derivative
        return shaped(response, frequency)

    def time_history(
        self, output: str = "acceleration", time_step: float | None = None
    ) -> tuple[Reals, Reals]:
        """The sensor's signal from 0 to `duration`.

        Args:
            output: "displacement" (m), "velocity" (m/s), "acceleration" (m/s^2), or "echo": the
                acceleration less that of the intact specimen. A named sensor gives its own
                quantity as "sensors.NAME", and its echo as "sensors.NAME.echo".
            time_step: In seconds. By default 20 steps to a cycle, or a sampled force's own.

        Returns:
            The times (s), and the signal at each.

        Example:
            >>> bar = cw.Rod(length=1.0, diameter=0.02, young_modulus=200e9, density=8000.0,
            ...              left_end="clamped", right_end="free", duration=1e-3,
            ...              burst=cw.Burst(frequency=20e3, cycles=5, window="hann"))
            >>> times, velocity = bar.time_history("velocity")
            >>> len(times)
            401
        """
        kernel = self.history_kernel(output, time_step)
        return kernel.history.times, kernel(self.nominal_values(), 1)[0]

    def mode_shapes(self, positions: ArrayLike | None = None) -> tuple[Reals, Reals]:
        """The shapes of the member's `modes`, without damping.

        Args:
            positions: Where to read the shapes (m); by default at 201 even places.

        Returns:
            The positions, and a row of displacements for each mode, whose greatest is 1.

        Example:
            >>> bar = cw.Rod(length=1.0, diameter=0.02, young_modulus=200e9, density=8000.0,
            ...              left_end="clamped", right_end="free", modes=1)
            >>> bar.mode_shapes([1 / 3, 1.0])[1].round(3)
            array([[0.5, 1. ]])
        """
        if not self.modes:
            raise refuse("modes", "is 0; say how many modes are wanted")
        even = np.linspace(0, self.length, max(201, 20 * self.modes + 1))
        places = even if positions is None else np.asarray(positions, float).ravel()
        require(
            "positions", places, (places >= 0) & (places <= self.length), "must be on the member"
        )
        member = self.specimen().geometry().member()
        omega = natural_frequencies(member, self.modes)[0]
        return places, mode_shapes(member, omega, np.r_[places, even])[:, : len(places)]

    def derived_values(self) -> Mapping[str, float]:
        return self.specimen().geometry().derived()

    def fields_allowed(self) -> Mapping[str, tuple[float, float]]:
        keys = ("young_modulus", "density", "width", "height", "diameter", "wall")
        return {key: (own, self.length) for key in keys if (own := getattr(self, key))}

    def segmented(
        self, fields: Sequence[PlacedField], inputs: Sequence[str], count: int
    ) -> Segmented:
        return SegmentedMember(self, fields, inputs, count)

    def uniform_kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        return WaveKernel(self.specimen(), inputs, outputs)

    def idle_keys(self) -> Mapping[str, str]:
        why = {}
        if self.theory in ("elementary", "euler_bernoulli") and self.plane == "stress":
            why["poisson_ratio"] = f"by the {self.theory} theory, with cracks in plane stress"
        if not (self.burst or self.force):
            keys = ("loss_factor", "damping", "duration", "force_position", "sensor_position")
            why |= dict.fromkeys(
                (*keys, *(sensor.path for sensor in self._pickups())),
                "on natural frequencies, which are those without damping or force",
            )
        reasons = {x.path: why.get(x.name) or why.get(x.prefix) for x in self.slots()}
        return {path: reason for path, reason in reasons.items() if reason}

    def implied(self, path: str) -> Iterator[Implied]:
        depth = self.height or self.diameter or 0
        words = (
            f"the section is {amount(depth, 'm')} deep on a member {amount(self.length, 'm')} long"
        )
        yield Implied("depth over length", depth / self.length, words)

    def history_kernel(self, output: str, time_step: float | None) -> HistoryKernel:
        warn_of(self.all_slips())
        if time_step is None and self.burst:
            time_step = min(
                1 / (_STEPS_A_CYCLE * self.burst.frequency), self.duration / FEWEST_STEPS
            )
        elif time_step is None:
            time_step = self.force.time_step if self.force else self.duration
        return HistoryKernel(self.specimen(), output, time_step)

    def specimen(self) -> Specimen:
        construction = Construction(
            theory=self.theory,
            loading=self._loading,
            left_end=self.left_end,
            right_end=self.right_end,
            is_round=self.diameter is not None,
            is_plane_strain=self.plane == "strain",
            cracks=tuple(self.cracks),
            segments=tuple(self.segments),
            attachments=tuple((name, x.support) for name, x in (self.attachments or {}).items()),
            sensors=self._pickups(),
        )
        force_at = None
        if self.burst:
            force_at = partial(tone_burst, self.burst.cycles, self.burst.window)
        elif self.force:
            force_at = partial(sampled_force, np.array(self.force.values), self.force.time_step)
        band = self.frequencies or Frequencies()
        return Specimen(construction, self.nominal_values(), force_at, band)


class Rod(WaveModel):
    """A cracked rod in axial waves. The force and the sensor act along it."""

    kind: Literal["rod"] = setting("Names the model in a study file", "rod")
    theory: Literal["elementary", "love"] = setting(
        "The rod theory; Love's adds the section's lateral inertia, for stocky rods", "elementary"
    )
    _loading: ClassVar[Loading] = TENSION


class Beam(WaveModel):
    """A cracked beam in bending. The force and the sensor act across it, along `height`."""

    kind: Literal["beam"] = setting("Names the model in a study file", "beam")
    theory: Literal["euler_bernoulli", "timoshenko"] = setting(
        "The beam theory; Timoshenko's adds shear and rotary inertia, for stocky beams",
        "euler_bernoulli",
    )
    _loading: ClassVar[Loading] = BENDING
