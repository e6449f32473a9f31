"""The keys of the growth laws, for every table that takes one."""

from collections.abc import Callable
from functools import partial
from typing import Self, cast

from pydantic import model_validator

from ot_crackwave.errors import join, refuse
from ot_crackwave.mechanics.fatigue.laws import Law
from ot_crackwave.models.fatigue.growth_law import GrowthLaw
from ot_crackwave.models.fatigue.growth_table import GrowthTable
from ot_crackwave.models.fatigue.laws import Nasgro, Paris, Walker
from ot_crackwave.models.parts import Part, Values
from ot_crackwave.validation import setting


class GrowthLawKeys(Part):
    """The keys of the growth laws, a field for each.

    `prefix` is the place in the model of the table that has them.
    """

    paris: Paris | None = setting("The constants of Paris's growth law", None)
    walker: Walker | None = setting("The constants of Walker's growth law", None)
    nasgro: Nasgro | None = setting("The constants of the NASGRO 3 growth law", None)
    growth_table: GrowthTable | None = setting("The growth law, as a table of rates", None)

    @model_validator(mode="after")
    def _has_no_second_law(self) -> Self:
        self._one_of(*LAWS, required=False)
        return self

    @property
    def law_key(self) -> str:
        """The key that holds its law; empty if it has none."""
        return next((key for key in LAWS if getattr(self, key) is not None), "")

    @property
    def law(self) -> GrowthLaw:
        """The growth law, for a table that has a `law_key`."""
        return cast(GrowthLaw, getattr(self, self.law_key))

    def law_at(self, prefix: str = "") -> Callable[[Values], Law]:
        """From a sample's values to its law in SI units."""
        return partial(self.law.at, path=join(prefix, self.law_key))

    def other_forms_of_the_law(self, prefix: str = "") -> dict[str, float]:
        return self.law.derived_values(join(prefix, self.law_key)) if self.law_key else {}

    def check_law_suits_unbounded(self, load: str, remedy: str) -> None:
        """Refuse a law that cannot serve under a load with no greatest cycle."""
        if self.law_key and self.law.has_a_toughness:
            raise refuse(
                f"{self.law_key}.toughness",
                f"some cycle of {load} always exceeds it, so the mean growth would be infinite; "
                f"{remedy}",
            )


LAWS = tuple(GrowthLawKeys.model_fields)
