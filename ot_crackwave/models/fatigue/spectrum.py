"""Power spectral densities, as users give them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, StrictStr, model_validator

from ot_crackwave.data.roles import Lookalike, Role
from ot_crackwave.dimensions import dimension_of
from ot_crackwave.errors import (
    AccuracyWarning,
    AnalysisError,
    CrackwaveWarning,
    bad_value,
    inside,
    refuse,
)
from ot_crackwave.mechanics.fatigue import spectra
from ot_crackwave.mechanics.fatigue.systems import check_stable
from ot_crackwave.models.data_files import FromFile, names_a_file, read_file
from ot_crackwave.models.parts import Part, Values, require
from ot_crackwave.models.unit_keys import offering
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.quantities import (
    as_text,
    converted,
    has_a_unit,
    is_a_unit_of,
    read_quantity,
    size_of,
)
from ot_crackwave.validation import Matrix, Number, Tree, number, quantity, setting, written_in

#: A test profile has few breakpoints, unevenly spaced; and a computed response has few peaks.
_LONGEST_PROFILE, _FEWEST_TURNS = 40, 8
_MOST_LOST = 0.02  # of the variance, which moves a life by 3 % at an exponent of 3
_SI_UNITS = _OF_A_STRESS, _OF_AN_ACCELERATION = "Pa^2/Hz", "(m/s^2)^2/Hz"
_FREQUENCY = Role(
    "frequency",
    "Hz",
    r"^freq|^f$|^hz$",
    (Lookalike(r"^(omega|\u03c9|angular)(?!.*(hz|rad))", "seems to be in rad/s; give it in Hz"),),
    watches="nothing",
)
_LEVEL = Role(
    "spectral density",
    _OF_A_STRESS,
    r"psd|asd|density|level",
    (
        Lookalike(r"\bdb\b", "is in decibels; give the density itself", is_sure=True),
        Lookalike(r"(two|2|double).?sided", "seems to be two-sided; give twice that"),
        Lookalike(r"ampl|magnitude|\bfft\b|\brms\b", "seems to be amplitudes, not a density"),
    ),
    may_be_in=("stress", "acceleration"),  # it is often headed by what it is the spectrum of
    watches="nothing",
)


def _si_unit(unit: str) -> str:
    for si in _SI_UNITS:
        if is_a_unit_of(unit, si):
            return si
    remedy = 'must be the square of a stress or an acceleration, per hertz, as "g^2/Hz" is'
    raise bad_value("", unit, remedy)


_SpectrumUnit = Annotated[
    StrictStr,
    AfterValidator(lambda unit: _si_unit(unit) and unit),
    offering(_OF_AN_ACCELERATION, "g^2/Hz", _OF_A_STRESS, "MPa^2/Hz"),
]


class KanaiTajimi(Part):
    """The Kanai-Tajimi filter, by which a soil layer shapes a ground motion."""

    frequency: float = quantity("Hz", "The soil layer's natural frequency", gt=0)
    damping_ratio: float = quantity(
        "-", "The soil layer's damping, as a share of critical damping", gt=0
    )


class StateSpace(Part):
    """A linear filter in state-space form: x' = a x + b w, with the output c x + d w."""

    a: Matrix = setting("The state matrix (1/s), by rows", min_length=1)
    b: tuple[Number, ...] = setting("The input vector: what the noise adds to each state")
    c: tuple[Number, ...] = setting("The output vector: each state's weight in the output")
    d: float = number("The feedthrough: the noise's own weight in the output", 0.0)

    @model_validator(mode="after")
    def _is_square_and_stable(self) -> Self:
        if {len(row) for row in (*self.a, self.b, self.c)} != {len(self.a)}:
            raise refuse("", "a must be square, with as many entries in b and in c as it has rows")
        try:
            check_stable(np.linalg.eigvals(self.a), "filter")
        except AnalysisError as error:
            raise refuse("a", str(error)) from None
        return self


class Spectrum(FromFile):
    """A one-sided power spectral density, per hertz, times `scale`.

    It is white noise of level `psd`, perhaps through a filter; or `breakpoints` (frequency, level),
    which may come from a `file`. It is zero below `lowest` and above `cutoff`.
    """

    psd: float | None = quantity("unit", "The power spectral density of white noise", None, ge=0)
    breakpoints: tuple[tuple[Annotated[Number, written_in("Hz")], Number], ...] | None = setting(
        "Pairs of a frequency (Hz) and a power spectral density, in place of psd",
        None,
        max_length=100_000,
    )
    unit: _SpectrumUnit | None = setting(
        "The unit of the power spectral densities; by default SI", None
    )
    interpolation: Literal["log", "linear"] = setting(
        "The axes on which straight lines join the breakpoints", "log"
    )
    scale: float = quantity("-", "A factor on the whole spectrum", 1.0, ge=0)
    lowest: float = quantity("Hz", "The frequency below which the spectrum is zero", 0.0, ge=0)
    cutoff: float | None = quantity(
        "Hz", "The frequency above which the spectrum is zero", None, gt=0
    )
    kanai_tajimi: KanaiTajimi | None = setting("A soil layer's Kanai-Tajimi filter", None)
    filter: StateSpace | None = setting("Any linear filter, in place of kanai_tajimi", None)

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, table: object) -> object:
        if names_a_file(table):
            with inside("unit"):
                si = _si_unit(table["unit"]) if isinstance(table.get("unit"), str) else _OF_A_STRESS
            found = read_file(table, ((_FREQUENCY, replace(_LEVEL, unit=si)),), {si: "unit"})
            table = found.in_place_of_file(table) | {"breakpoints": found.rows}
        return _levels_as_numbers(table) if isinstance(table, dict) else table

    def column_names(self) -> list[str]:
        return ["frequency (Hz)", f"level ({self.unit or 'SI'})"]

    def unit_of(self, name: str) -> str | None:
        return (self.unit or "") if name == "psd" else super().unit_of(name)

    @model_validator(mode="after")
    def _is_a_spectrum(self) -> Self:
        self._one_of("psd", "breakpoints")
        self._one_of("kanai_tajimi", "filter", required=False)
        if self.breakpoints is not None:
            if self.unit is None:
                raise refuse(
                    "unit", 'is missing; give the unit of the spectral densities, such as "g^2/Hz"'
                )
            if len(self.breakpoints) < 2:
                raise refuse(
                    "breakpoints", "needs two or more; a single line has a width, so give its edges"
                )
            hertz, levels = np.array(self.breakpoints).T
            rises = np.diff(hertz, prepend=0) >= 0
            require("breakpoints", hertz, rises, "frequencies must ascend from 0 or above")
            require(
                "breakpoints",
                levels,
                levels >= 0,
                "a spectral density cannot be negative (at {})",
                hertz,
                unit="Hz",
            )
            if hertz[0] == hertz[-1]:
                raise refuse("breakpoints", "span no frequencies")
        return self

    def slips(self, path: str) -> Iterator[CrackwaveWarning]:
        """Log-log lines sag between the spikes of a raw periodogram, and lose its variance."""
        if not self.breakpoints or self.interpolation != "log":
            return
        hertz, levels = np.array(self.breakpoints).T
        rises = np.sign(np.diff(levels))
        turns = np.count_nonzero(np.diff(rises[rises != 0]))
        is_estimate = (
            len(hertz) > _LONGEST_PROFILE or np.ptp(np.diff(hertz)) < 0.01 * np.diff(hertz).max()
        )
        if not (is_estimate and turns >= _FEWEST_TURNS):
            return
        fine = np.linspace(hertz[:-1], hertz[1:], 33, axis=1)
        sagging = np.trapezoid(spectra.Breakpoints(hertz, levels, True)(fine), fine).sum()
        lost = 1 - sagging / np.trapezoid(levels, hertz)
        if lost > _MOST_LOST:
            yield AccuracyWarning(
                f"{path or 'the spectrum'} is jagged, as a measured periodogram is, and lines on "
                f'log-log axes lose {lost:.0%} of its variance; set interpolation = "linear"'
            )

    def check_unit(self, path: str, is_stress: bool) -> None:
        if self.unit and (_si_unit(self.unit) == _OF_A_STRESS) != is_stress:
            raise bad_value(
                f"{path}.unit",
                self.unit,
                "is not the unit for the spectrum of "
                f"{'a stress' if is_stress else 'an acceleration'}",
            )

    def at(self, values: Values, path: str) -> spectra.SpectralDensity:
        def value(key: str, default: float = 0.0) -> Reals:
            return values.get(f"{path}.{key}", np.full((1, 1), default))

        lowest, cutoff = value("lowest"), value("cutoff", np.inf)
        require(
            f"{path}.lowest",
            lowest,
            lowest < cutoff,
            "must be below the cutoff, {}",
            cutoff,
            unit="Hz",
        )
        noise_filter = table = None
        if self.kanai_tajimi:
            noise_filter = spectra.Filter.kanai_tajimi(
                value("kanai_tajimi.frequency"), value("kanai_tajimi.damping_ratio")
            )
        elif f := self.filter:
            noise_filter = spectra.Filter(
                *(np.array([part], float) for part in (f.a, f.b, f.c, [f.d]))
            )
        if self.breakpoints:
            hertz, levels = np.array(self.breakpoints).T
            table = spectra.Breakpoints(2 * np.pi * hertz, levels, self.interpolation == "log")
        size = size_of(self.unit, _si_unit(self.unit)) if self.unit else 1.0
        level = value("psd", 1) * value("scale") * size
        return spectra.SpectralDensity(
            level, 2 * np.pi * lowest, 2 * np.pi * cutoff, noise_filter, table
        )


def _levels_as_numbers(table: Tree) -> Tree:
    """Text goes into the table's `unit`. Without one that is SI, as bare numbers are."""
    filled = dict(table)

    def level(path: str, value: object) -> object:
        if not has_a_unit(value := as_text(value)):
            return value
        with inside(path):
            is_stress = read_quantity(value, "").si == str(dimension_of(_OF_A_STRESS))
            filled["unit"] = filled.get("unit") or (
                _OF_A_STRESS if is_stress else _OF_AN_ACCELERATION
            )
            is_known = any(is_a_unit_of(str(filled["unit"]), si) for si in _SI_UNITS)
            return converted(value, filled["unit"]) if is_known else 0.0

    if "psd" in table:
        filled["psd"] = level("psd", table["psd"])
    pairs = table.get("breakpoints")
    if isinstance(pairs, list | tuple) and all(_is_a_pair(pair) for pair in pairs):
        if not table.get("unit") and not all(has_a_unit(as_text(pair[1])) for pair in pairs):
            return filled  # one level's unit says nothing of the others
        filled["breakpoints"] = [
            [hertz, level(f"breakpoints.{index}.1", value)]
            for index, (hertz, value) in enumerate(pairs)
        ]
    return filled


def _is_a_pair(value: object) -> bool:
    return isinstance(value, list | tuple) and len(value) == 2
