"""The table of models. A line here gives a kind its place in study files, `new` and reports."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib.resources import files
from importlib.util import find_spec
from pkgutil import resolve_name
from typing import TYPE_CHECKING, cast

from ot_crackwave.errors import bad_value, refuse, unknown

if TYPE_CHECKING:  # listing the kinds must not wait for NumPy
    from ot_crackwave.display.blocks import Portrait
    from ot_crackwave.mechanics.worksheet import Worksheet
    from ot_crackwave.models.model import Model


@dataclass(frozen=True)
class Kind:
    """Names within a family's folder, loaded on first use. The template there is `<kind>.toml`."""

    family: str
    #: The `Model`, as "module:class".
    description: str
    #: The function from such a model to its `Portrait`.
    portrait: str = "drawing:portrait"
    #: The function that writes such a model's methods and steps on a `Worksheet`.
    note: str = "note:explain"

    @property
    def package(self) -> str:
        return f"ot_crackwave.models.{self.family}"

    def load(self, place: str) -> object:
        return resolve_name(f"{self.package}.{place}")


KINDS = {
    "rod": Kind("waves", "description:Rod", "drawing:rod"),
    "beam": Kind("waves", "description:Beam", "drawing:beam"),
    "frame": Kind("frames", "description:Frame"),
    "vibration_fatigue": Kind(
        "fatigue", "vibration:VibrationFatigue", "drawing:chain", "vibration_note:explain"
    ),
    "crack_growth": Kind(
        "fatigue", "crack_growth:CrackGrowth", "drawing:plate", "growth_note:explain"
    ),
    "fracture": Kind("fracture", "description:Fracture"),
    "sn": Kind("sn", "description:SN"),
    "column": Kind("column", "description:Column"),
    "formula": Kind("formula", "description:Formula"),
    "chain": Kind("chain", "description:Chain"),
    "external": Kind("external", "description:External"),
}


#: One for each kind, and for whole jobs. Each gives the kind in whose family's folder it lies.
TEMPLATES = {kind: kind for kind in KINDS} | {
    "flaw": "fracture",
    "nozzle": "fracture",
    "flaw-list": "fracture",
    "pipeline": "crack_growth",
    "inspected": "crack_growth",
    "flights": "crack_growth",
    "monopile": "crack_growth",
    "jacket": "crack_growth",
    "two-spans": "beam",
    "uneven-beam": "beam",
    "bracket": "frame",
    "bridge": "chain",
    "road-bridge": "chain",
    "algorithms": "frame",
}


def model_class(kind: str) -> type["Model"]:
    return cast(type["Model"], KINDS[kind].load(KINDS[kind].description))


def class_for(table: object) -> type["Model"]:
    """The class of the kind which a study's [model] table names."""
    if not isinstance(table, dict):
        raise bad_value("", table, "must be a table of keys and values")
    if "kind" not in table:
        raise refuse("kind", f"is missing; choose from {', '.join(KINDS)}")
    if str(table["kind"]) not in KINDS:
        raise unknown("kind", str(table["kind"]), KINDS, "kind")
    return model_class(table["kind"])


def template(name: str) -> str:
    """A commented study to start from."""
    return (files(KINDS[TEMPLATES[name]].package) / f"{name}.toml").read_text("utf-8")


def portrait_of(model: "Model") -> "Portrait":
    kind = KINDS[model.kind]
    return cast(Callable[["Model"], "Portrait"], kind.load(kind.portrait))(model)


def explain(model: "Model", sheet: "Worksheet") -> None:
    """Write the model's methods and the steps of its nominal case, as far as its kind has them."""
    kind = KINDS[model.kind]
    if find_spec(f"{kind.package}.{kind.note.partition(':')[0]}") is None:
        sheet.lacks(f"The model of kind {model.kind}")
        return
    with sheet.attempt():
        cast(Callable[["Model", "Worksheet"], None], kind.load(kind.note))(model, sheet)
