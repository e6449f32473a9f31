"""A random field as users describe it, and as it lies along one member."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from ot_crackwave.errors import bad_value, refuse, unknown
from ot_crackwave.models.fields.expansion import (
    COVARIANCES,
    MARGINALS,
    Expansion,
    expansion_of,
    factors_at,
    means_between,
)
from ot_crackwave.models.parts import Values, require
from ot_crackwave.numerics.arrays import Reals, side_by_side
from ot_crackwave.validation import Description, Number, number, setting, whole

MOST_TERMS, MOST_SEGMENTS = 200, 160
#: By default, each tolerance is met as far as so many terms can.
_USUAL = ((0.001, 20), (0.01, 50))
_SHORTEST_SCALE = 0.005  # of the member's length
#: The least and the greatest of each further parameter; at the least itself there is no field.
_RANGES = {"Nu": (0, 50), "P": (0, 2), "Frequency": (0, 10)}


class RandomField(Description):
    """A property that varies along a member, about the model's own value as its mean."""

    distribution: Literal[tuple(MARGINALS)] = setting("The field's distribution at each place")  # type: ignore[valid-type]
    cov: float | None = number("The field's standard deviation over its mean", None, gt=0, le=1)
    std: float | None = number(
        "The field's standard deviation at its nominal mean, in place of cov", None, gt=0
    )
    covariance: Literal[tuple(COVARIANCES)] = setting(  # type: ignore[valid-type]
        "OpenTURNS's covariance model, for the correlation of the field's normal scores"
    )
    scale: float = number(
        "The correlation length: the scale of the covariance model", unit="m", gt=0
    )
    settings: dict[str, Number] | None = setting(
        "The covariance model's further parameter, such as Nu for MaternModel", None
    )
    tolerance: float | None = number(
        "The share of the variance that the terms may leave out; by default 0.001 as far as 20 "
        "terms "
        "go, and 0.01 as far as 50 do",
        None,
        ge=1e-4,
        lt=1,
    )
    terms: int | None = whole(
        "How many terms of the field's expansion are inputs, in place of a tolerance",
        None,
        ge=1,
        le=MOST_TERMS,
    )
    segments: int | None = whole(
        "How many uniform segments stand for the field; by default as many as the outputs need",
        None,
        ge=2,
        le=MOST_SEGMENTS,
    )

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        self._one_of("cov", "std")
        self._one_of("tolerance", "terms", required=False)
        name = COVARIANCES[self.covariance]
        for key, value in (self.settings or {}).items():
            if name is None:
                raise refuse("settings", f"{self.covariance} has no parameter but its scale")
            if key != name:
                raise unknown("settings", key, [name], f"parameter of {self.covariance}")
            if not _RANGES[name][0] < value <= _RANGES[name][1]:
                remedy = f"must be above 0, and at most {_RANGES[name][1]}"
                raise bad_value(f"settings.{key}", value, remedy)
        return self


@dataclass(frozen=True)
class PlacedField:
    """A random field along a member.

    Places on it are shares of its length, so it stretches with that.
    """

    #: The path of the property, as `young_modulus` or `members.arm.height`.
    path: str
    given: RandomField
    #: The property's nominal value and its unit, and the member's nominal length.
    mean: float
    unit: str
    length: float

    @property
    def name(self) -> str:
        return f"fields.{self.path}"

    @property
    def key(self) -> str:
        return self.path.rpartition(".")[2]

    @property
    def cov(self) -> float:
        return self.given.cov or (self.given.std or 0) / self.mean

    @cached_property
    def expansion(self) -> Expansion:
        if (scale := self.given.scale / self.length) < _SHORTEST_SCALE:
            remedy = f"is under {_SHORTEST_SCALE:.1%} of the member's length; check its unit"
            raise bad_value("scale", self.given.scale, remedy)
        parameter = next(iter((self.given.settings or {}).values()), None)
        return expansion_of(self.given.covariance, scale, parameter)

    @cached_property
    def terms(self) -> int:
        shares, given = self.expansion.shares, self.given
        if given.terms and given.terms > len(shares):
            remedy = f"is more than the {len(shares)} that hold any of its variance"
            raise bad_value("terms", given.terms, remedy)

        def needed(tolerance: float) -> int:
            return int(np.searchsorted(shares, 1 - tolerance)) + 1

        if given.tolerance and needed(given.tolerance) > min(MOST_TERMS, len(shares)):
            remedy = (
                f"cannot be met: {MOST_TERMS} terms or fewer keep only "
                f"{shares[:MOST_TERMS][-1]:.2%}"
            )
            raise bad_value("tolerance", given.tolerance, remedy)
        if given.tolerance:
            return needed(given.tolerance)
        return given.terms or max(min(needed(x), most, len(shares)) for x, most in _USUAL)

    @property
    def share_kept(self) -> float:
        return float(self.expansion.shares[self.terms - 1])

    @property
    def inputs(self) -> list[str]:
        return [f"{self.name}.term_{number}" for number in range(1, self.terms + 1)]

    def scores(self, values: Values) -> Reals:
        """The normal scores at the expansion's places, for the terms among the values."""
        terms = side_by_side(*(values[path] for path in self.inputs))
        return np.asarray(terms @ self.expansion.modes[: self.terms])

    def factors(self, scores: Reals, bounds: Reals | None = None) -> Reals:
        """The property over its mean: between those places, or else where the scores are."""
        own = scores if bounds is None else means_between(scores, bounds)
        found = factors_at(own, self.given.distribution, self.cov)
        least = found.min(axis=1, keepdims=True)
        remedy = (
            "is the field's least value; choose a distribution that stays above 0, such as "
            "LogNormal"
        )
        require(self.name, least * self.mean, least > 0, remedy)
        return found


def is_a_field(table: Any) -> bool:
    """Whether it is a field's own table, and not one on the way to it."""
    return not isinstance(table, dict) or bool(table.keys() & RandomField.model_fields.keys())
