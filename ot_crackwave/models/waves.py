"""The cracked rod and the cracked beam."""

from collections.abc import Mapping, Sequence
from typing import ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from ot_crackwave.errors import AnalysisError, bad_value, refuse, unknown
from ot_crackwave.mechanics.arrays import Complexes, Reals
from ot_crackwave.mechanics.fracture import BENDING, TENSION, Loading
from ot_crackwave.mechanics.waves import elements
from ot_crackwave.mechanics.waves.forces import Force, Samples, ToneBurst
from ot_crackwave.mechanics.waves.member import Member
from ot_crackwave.mechanics.waves.response import receptance
from ot_crackwave.mechanics.waves.theories import End
from ot_crackwave.models.base import Kernel, Model, Values, require
from ot_crackwave.models.crack import Crack
from ot_crackwave.models.wave_geometry import Geometry
from ot_crackwave.models.wave_outputs import DERIVATIVES, OUTPUT_UNITS, HistoryKernel, WaveKernel
from ot_crackwave.models.wave_parts import Burst, Frequencies, SampledForce, Segment
from ot_crackwave.models.wave_sections import out_of_range
from ot_crackwave.validation import quantity, whole


class WaveModel(Model):
    """A straight member of rectangular or round section, from x = 0 to `length`.

    An infinite end continues the section that reaches it. The force and the sensor are each at
    x = `length` unless placed. RMS outputs divide the whole response's energy by `duration`.
    With `modes`, that many natural frequencies are outputs too.
    """

    length: float = quantity("m", gt=0)
    width: float | None = quantity("m", None, gt=0)
    height: float | None = quantity("m", None, gt=0)
    diameter: float | None = quantity("m", None, gt=0)
    young_modulus: float = quantity("Pa", gt=0)
    density: float = quantity("kg/m^3", gt=0)
    loss_factor: float = quantity("-", 0.0, ge=0)
    poisson_ratio: float = quantity("-", 0.3, gt=-1, le=0.5)
    plane: Literal["stress", "strain"] = "stress"
    left_end: End
    right_end: End
    force_position: float | None = quantity("m", None, ge=0)
    sensor_position: float | None = quantity("m", None, ge=0)
    duration: float = quantity("s", 0.01, gt=0)
    cracks: dict[str, Crack] = Field(default_factory=dict, max_length=1000)
    segments: dict[str, Segment] = Field(default_factory=dict, max_length=200)
    burst: Burst | None = None
    force: SampledForce | None = None
    frequencies: Frequencies | None = None

    theory: str
    modes: int = whole(0, ge=0, le=100)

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
        if self.modes and "infinite" in (self.left_end, self.right_end):
            raise refuse("modes", "a member with an infinite end has no natural frequencies")
        geometry = Geometry(self, self._given())
        geometry.check_cracks_leave_a_ligament()
        geometry.driven_member() if self.burst or self.force else geometry.member()
        return self

    @property
    def output_units(self) -> Mapping[str, str]:
        units = dict(OUTPUT_UNITS) if self.burst or self.force or not self.modes else {}
        for name, unit in (("natural_frequency", "Hz"), ("frequency_ratio", "-")):
            units |= {f"{name}.{mode + 1}": unit for mode in range(self.modes)}
        return units

    def intact(self) -> Self:
        """The same specimen without its cracks."""
        return self.with_changes({"cracks": {}})

    def frequency_response(self, frequency: ArrayLike, output: str = "displacement") -> Complexes:
        """The sensor's displacement, velocity or acceleration per newton, at `frequency` (Hz)."""
        if output not in DERIVATIVES:
            raise unknown("output", output, DERIVATIVES, "response")
        omega = _angular(frequency)
        response = (
            receptance(Geometry(self, self._given()).driven_member(), omega)[0]
            * (1j * omega) ** DERIVATIVES[output]
        )
        return _shaped(response, frequency)

    def time_history(
        self, output: str = "acceleration", time_step: float | None = None
    ) -> tuple[Reals, Reals]:
        """Times from 0 to `duration`, and the sensor's signal at them.

        `output` is displacement, velocity, acceleration, or echo: the acceleration less that of
        the intact specimen.
        """
        kernel = HistoryKernel(self, output, time_step)
        return kernel.history.times, kernel(self._given(), 1)[0]

    def element_stiffness(
        self, frequency: ArrayLike, start: float = 0.0, end: float | None = None
    ) -> Complexes:
        """Dynamic stiffness of the two-node element from `start` to `end`, with its cracks.

        The degrees of freedom are (u1, u2) in a rod and (v1, v1', v2, v2') in a beam.
        """
        member, end = self._member(), self.length if end is None else end
        if not 0 <= start < end <= self.length:
            raise bad_value(
                "start, end", (start, end), f"must ascend within 0 to {self.length:g} m"
            )
        if ((start < member.joints) & (member.joints < end)).any():
            raise bad_value("start, end", (start, end), "an element cannot span a segment's end")
        return _shaped(elements.element_between(member, _angular(frequency), start, end), frequency)

    def throw_off_stiffness(
        self, frequency: ArrayLike, side: Literal["left", "right"] = "right"
    ) -> Complexes:
        """Dynamic stiffness of the semi-infinite element that continues the member on `side`."""
        if side not in ("left", "right"):
            raise bad_value("side", side, "must be 'left' or 'right'")
        member, piece = self._member(), 0 if side == "left" else -1
        stiffness = member.theory.throw_off(_angular(frequency), member.piece(piece), side)
        return _shaped(stiffness, frequency)

    def assemble(self, frequency: ArrayLike) -> elements.Assembly:
        """The member's dynamic stiffness from its elements, at each `frequency` (Hz)."""
        member, omega = Geometry(self, self._given()).driven_member(), _angular(frequency)
        member.check_static_response(omega)
        return elements.assemble(member, omega)

    def _derived(self) -> Mapping[str, float]:
        return Geometry(self, self._given()).derived()

    def _kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        return WaveKernel(self, inputs, outputs)

    def _out_of_range(self, omega: float, allowed: float) -> str | None:
        return out_of_range(self.theory, Geometry(self, self._given()).pieces, omega, allowed)

    def _member(self) -> Member:
        return Geometry(self, self._given()).member()

    def _specimens(self, values: Values, samples: int) -> tuple[Member, Force]:
        geometry = Geometry(self, values)
        geometry.warn_of_severed_sections(samples)
        return geometry.driven_member(), self._force(values)

    def _force(self, values: Values) -> Force:
        if self.burst:
            frequency, amplitude = values["burst.frequency"], values["burst.amplitude"]
            return ToneBurst(frequency, amplitude, self.burst.cycles, self.burst.window)
        if self.force:
            return Samples(np.array(self.force.values), self.force.time_step, values["force.scale"])
        raise refuse("burst", "is missing; this output needs a burst or a sampled force")


class Rod(WaveModel):
    """A cracked rod in axial waves. The force and the sensor act along it."""

    kind: Literal["rod"] = "rod"
    theory: Literal["elementary", "love"] = "elementary"
    _loading: ClassVar[Loading] = TENSION


class Beam(WaveModel):
    """A cracked beam in bending. The force and the sensor act across it, along `height`."""

    kind: Literal["beam"] = "beam"
    theory: Literal["euler_bernoulli", "timoshenko"] = "euler_bernoulli"
    _loading: ClassVar[Loading] = BENDING


def _angular(frequency: ArrayLike) -> Reals:
    hertz = np.asarray(frequency, dtype=float).ravel()
    require("frequency", hertz, np.isfinite(hertz) & (hertz >= 0), "must be finite and at least 0")
    return np.asarray(2 * np.pi * hertz)


def _shaped(values: Complexes, frequency: ArrayLike) -> Complexes:
    if not np.isfinite(values).all():
        raise AnalysisError("the response is infinite at an undamped resonance; add a loss_factor")
    return values.reshape(np.shape(frequency) + values.shape[1:])[()]
