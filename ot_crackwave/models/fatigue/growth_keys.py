"""The keys of a growing crack, and which of them go together."""

from dataclasses import replace
from typing import ClassVar, Literal

from ot_crackwave.errors import bad_value, either, refuse
from ot_crackwave.mechanics.fatigue.crack import FatigueCrack
from ot_crackwave.mechanics.fatigue.curves import End
from ot_crackwave.mechanics.fatigue.quadrature import final_size
from ot_crackwave.mechanics.fracture.profile import StressTable
from ot_crackwave.mechanics.fracture.shape import Assessable, Geometry, Shape
from ot_crackwave.mechanics.fracture.shapes import SHAPES
from ot_crackwave.models.cracked_body import CrackedBody
from ot_crackwave.models.fatigue.cracks import check_fits_in, check_in_range
from ot_crackwave.models.fatigue.law_keys import GrowthLawKeys
from ot_crackwave.models.fatigue.load_keys import LoadKeys
from ot_crackwave.models.fatigue.loads import CyclicLoad
from ot_crackwave.models.fatigue.peaks import Peaks
from ot_crackwave.models.profile_table import RELATIVE
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.user_units import amount
from ot_crackwave.validation import quantity, setting

#: The keys that spread the nominal stress through the wall.
_SPREADS = ("bending_share", "pipe_bending_share", "stress_profile", "rotating")


class GrowthKeys(GrowthLawKeys, LoadKeys, CrackedBody):
    kind: Literal["crack_growth"] = setting("Names the model in a study file", "crack_growth")
    bending_share: float | None = quantity(
        "-", "The share of bending in the stress at the cracked face", None, ge=0, le=1
    )
    pipe_bending_share: float | None = quantity(
        "-", "The share of the pipe's bending in the stress at its outer radius", None, ge=0, le=1
    )
    rotating: bool | None = setting(
        "Whether a round bar turns in bending, so that each cycle is fully reversed",
        None,
        strict=True,
    )
    initial_crack: float = quantity(
        "m",
        "The initial crack size: a depth, half a through crack's length, or half a buried flaw's "
        "height",
        gt=0,
    )
    initiation_time: float | None = quantity(
        "s", "The time in service before there is a crack of the initial size", None, ge=0
    )
    initiation_cycles: float | None = quantity(
        "-", "The cycles before there is a crack of the initial size", None, ge=0
    )
    mean_stress: float | None = quantity(
        "Pa", "A steady stress that is added to the load, in place of stress_ratio", None
    )

    breaks_through: bool | None = setting(
        "Whether a buried flaw goes on as a surface crack, and that as a through crack",
        None,
        strict=True,
    )
    critical_crack: float | None = quantity(
        "m", "The crack size at which the part fails", None, gt=0
    )
    peak_stress: float | None = quantity(
        "Pa",
        "The highest nominal stress, mean included, for the check against the toughness",
        None,
        gt=0,
    )
    peaks: Peaks | None = setting(
        "The distribution of the highest stress in each period, which is drawn anew every period",
        None,
    )

    alternatives: ClassVar = (*CrackedBody.alternatives, ("initiation_time", "initiation_cycles"))
    may_be_infinite: ClassVar = ("initiation_time", "initiation_cycles")

    @property
    def can_fracture(self) -> bool:
        """Whether it has a toughness: its steel's, or its law's."""
        return self.has_toughness or self.law.has_a_toughness

    @property
    def tables(self) -> dict[str, StressTable]:
        """The cyclic stress's is per unit of nominal stress."""
        found = super().tables
        if self.stress_profile and self.stress_profile.unit != RELATIVE:
            own = found["stress_profile"]
            shares = tuple(stress / own.stresses[0] for stress in own.stresses)
            found["stress_profile"] = replace(own, stresses=shares)
        return found

    @property
    def peak_key(self) -> str:
        """The key that can state the load's highest nominal value."""
        return "pressure" if self.load_class.is_a_pressure else "peak_stress"

    @property
    def given_peak(self) -> tuple[str, float] | None:
        """The key that states the load's highest nominal value, and that value."""
        key = self.peak_key
        return (key, getattr(self, key)) if getattr(self, key) else None

    def _check_spread(self, load: CyclicLoad) -> None:
        """Check the keys on how the load is spread through the wall."""
        self._one_of(*(key for key in _SPREADS if getattr(self, key) is not False), required=False)
        for key in _SPREADS if load.is_a_pressure else ():
            if getattr(self, key):
                raise refuse(key, f"goes with cycles of stress, and not with {self.load_key}")
        profile = self.stress_profile
        if profile and profile.unit != RELATIVE and profile.rows[0][1] <= 0:
            remedy = f'must start with a tension at the cracked face, or have the unit "{RELATIVE}"'
            raise refuse("stress_profile", f"is scaled to its first stress, so it {remedy}")
        if self.residual_stress and self.geometry == "bending":
            remedy = 'use the geometry "edge", with bending_share = 1'
            raise refuse("residual_stress", f"is uniform, unlike this shape's stress; {remedy}")
        if self.rotating and self.geometry != "round_bar":
            raise refuse("rotating", "goes with a round_bar crack, and with no other")
        if self.rotating and (load.has_means or self.stress_ratio is not None):
            raise refuse(
                "rotating",
                "reverses each cycle fully, so give the ranges alone, with no stress_ratio or "
                "means; an axial tension is mean_stress",
            )

    def _check_means(self, load: CyclicLoad) -> None:
        if not load.is_a_pressure:
            self._one_of("stress_ratio", "mean_stress", required=False)
        if load.has_means and self.stress_ratio is not None:
            raise refuse(
                "stress_ratio",
                f"the cycles of {self.load_key} have ratios of their own; mean_stress would add a "
                "steady stress to them",
            )
        is_implied = load.has_means or self.rotating or self.load_key == "pressure"
        is_given = self.stress_ratio is not None or (
            self.mean_stress is not None and not load.is_a_pressure
        )
        if self.law.feels_the_mean and not (is_implied or is_given):
            other = "each cycle's mean pressure" if load.is_a_pressure else "a mean_stress"
            raise refuse("stress_ratio", f"is missing; {self.law_key} needs it, or {other}")

    def _check_initiation(self) -> None:
        self._one_of("initiation_time", "initiation_cycles", required=False)
        if self.initiation_time is not None and not self.is_timed:
            raise refuse("initiation_time", "needs a life in time; give initiation_cycles instead")
        if self.is_proof_tested and (self.initiation_time, self.initiation_cycles) != (None, None):
            raise refuse("", "a proof test at the start tells nothing of a crack that starts later")

    def _check_ending(self, own_peak: Reals | None) -> None:
        if not (self.critical_crack or self.can_fracture):
            raise refuse("critical_crack", "is missing; give it, or toughness, or both")
        if self.diagram_key:
            if not issubclass(SHAPES[self.geometry], Assessable):
                known = either([name for name, x in SHAPES.items() if issubclass(x, Assessable)])
                raise refuse(
                    self.diagram_key,
                    f"is for the assessment diagram, which knows only a {known} crack's collapse",
                )
            self.check_steel()
        if self.peaks and (self.peaks.period is None) == self.is_timed:
            wanted, why = ("cycles", "no life") if self.peaks.period else ("period", "a life")
            raise refuse(
                f"peaks.{wanted}", f"is needed instead, since this model has {why} in seconds"
            )
        if self.peaks and not self.has_toughness:
            raise refuse("toughness", "is missing; without it the peaks could break nothing")
        self._check_peak(own_peak)

    def _check_peak(self, own_peak: Reals | None) -> None:
        key, what = "peak_stress", "stress"
        if self.load_class.is_a_pressure:
            key = what = "pressure"
            if self.peak_stress:
                raise refuse("peak_stress", "goes with cycles of stress; give the highest pressure")
        if self.has_toughness and not (self.given_peak or self.peaks) and own_peak is None:
            raise refuse(key, f"is missing; toughness needs the highest {what}, mean included")
        highest = 0.0 if own_peak is None else own_peak.item()
        highest += (self.mean_stress or 0) if self.rotating else 0
        if self.pressure_blocks and own_peak is None:  # a gauge pressure is hardly ever negative
            highest = self.pressure_blocks.in_pascals[:, 0].max() * self.pressure_blocks.scale
        if self.given_peak and (peak := self.given_peak[1]) < highest * (1 - 1e-9):
            whose = "history" if self.load_key.endswith("history") else "load"
            remedy = f"is below the {whose}'s own peak, {amount(highest, 'Pa')}"
            raise bad_value(key, peak, f"{remedy}; raise it, or leave it out")

    def _check_breakthrough(self, shape: Geometry, initial: Reals) -> None:
        if shape.broken_through(shape.start(initial)) is None:
            able = [x.name for x in SHAPES.values() if x.broken_through != Geometry.broken_through]
            raise refuse("breaks_through", f"goes with a {either(able)} crack, and with no other")
        if self.peaks:
            remedy = "give the highest load as peak_stress or pressure instead"
            raise refuse("peaks", f"cannot follow a crack that breaks_through; {remedy}")
        if self.critical_crack and self.critical_crack < (self.thickness or 0):
            raise bad_value(
                "critical_crack",
                self.critical_crack,
                "seems to be a depth; with breaks_through it is half the through crack's length",
            )

    def _check_sizes(self, crack: FatigueCrack, initial: Reals) -> None:
        """Check the nominal crack's sizes. Where a part-through one ends shows only as it grows."""
        ending, shape = crack.ending, crack.ending.geometry
        check_fits_in("initial_crack", initial, shape)
        if self.breaks_through:
            self._check_breakthrough(shape, initial)
        if shape.is_enlarged(initial).any():
            raise bad_value("initial_crack", self.initial_crack, "is below the table's first size")
        if not isinstance(shape, Shape):
            return
        if not ending.can_fracture:
            check_in_range("critical_crack", ending.critical_size, shape)
        if ending.reason((final_size(crack, initial, crack.turns),)) == End.FORMULA_RANGE:
            remedy = (
                f"is not reached within the range of the {shape.name} crack's formula; give a "
                f"critical_crack of at most {amount(shape.largest.item(), 'm')}"
            )
            raise refuse(self.toughness_key or f"{self.law_key}.toughness", remedy)
