"""What a model gains by having `fields`: their terms as its own inputs, and kernels for them."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import Self

from pydantic import field_validator, model_validator

from ot_crackwave.errors import bad_value, inside, join, refuse, unknown
from ot_crackwave.models.fields.random_field import PlacedField, RandomField, is_a_field
from ot_crackwave.models.fields.segmenting import FieldKernel, Segmented, Solver
from ot_crackwave.models.model import Model
from ot_crackwave.models.parts import Part, Slot
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.quantities import converted
from ot_crackwave.validation import Tree, flattened, own_input, setting

#: The properties that can vary, with their units. Any other is a dimension.
_UNITS = {"young_modulus": "Pa", "density": "kg/m^3"}


class _Terms(Part):
    """Stands in the slots of a field's terms, which no table lists."""

    term: float = own_input(
        "One term of a random field's expansion", "a random field is left out here"
    )


class _TermSlot(Slot):
    @property
    def value(self) -> float:
        return 0.0


def unit_of_property(path: str) -> str:
    return _UNITS.get(path.rpartition(".")[2], "m")


def unit_in_a_field(path: str) -> str | None:
    """The unit of a key such as `height.scale`."""
    own, _, key = path.rpartition(".")
    return {"scale": "m", "std": unit_of_property(own), "cov": "-", "tolerance": "-"}.get(key)


class WithFields(Model):
    """The nominal model is uniform. A field is there once any of its terms is an input."""

    fields: dict[str, RandomField] | None = setting(
        "Properties that vary at random along a member, by path; a study has them as [fields.PATH]",
        None,
    )

    @abstractmethod
    def fields_allowed(self) -> Mapping[str, tuple[float, float]]:
        """By path: the property's nominal value, and the nominal length of its member."""

    @abstractmethod
    def segmented(
        self, fields: Sequence[PlacedField], inputs: Sequence[str], count: int
    ) -> Segmented:
        """The model with about `count` uniform segments along each member that has a field."""

    @abstractmethod
    def uniform_kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        """The model's kernel where no field's terms are among the inputs."""

    @field_validator("fields", mode="before")
    @classmethod
    def _by_path(cls, given: object) -> object:
        if not isinstance(given, dict):
            return given
        fields = flattened(given, is_a_field)
        for path, table in fields.items():
            if isinstance(table, dict) and "std" in table:
                with inside(f"{path}.std"):
                    fields[path] = table | {"std": converted(table["std"], unit_of_property(path))}
        return fields or None

    @cached_property
    def placed_fields(self) -> list[PlacedField]:
        """Asking for them checks them."""
        uniform = self.model_copy(update={"fields": None}) if self.fields else None
        allowed, placed = uniform.fields_allowed() if uniform else {}, []
        for path, given in (self.fields or {}).items():
            if path not in allowed:
                raise unknown("fields", path, allowed, "property along a member")
            mean, length = allowed[path]
            placed.append(field := PlacedField(path, given, mean, unit_of_property(path), length))
            with inside(field.name):
                if not 1e-5 < field.cov <= 1 and given.std:
                    raise bad_value(
                        "std", given.std, f"is {field.cov:.2g} of the mean; check its unit"
                    )
                _ = field.terms  # which refuses a scale or a tolerance that cannot be had
        return placed

    @model_validator(mode="after")
    def _places_its_fields(self) -> Self:
        _ = self.placed_fields
        return self

    def slots(self, prefix: str = "") -> Iterator[Slot]:
        yield from super().slots(prefix)
        for field in self.placed_fields:
            for path in field.inputs:
                where, name = join(prefix, path).rsplit(".", 1)
                yield _TermSlot(where, name, _Terms(), _Terms.model_fields["term"], "-")

    def fields_among(self, inputs: Sequence[str]) -> list[PlacedField]:
        return [field for field in self.placed_fields if {*field.inputs} & {*inputs}]

    def kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        if not self.fields_among(inputs):
            return self.uniform_kernel(inputs, outputs)
        if (key := (tuple(inputs), tuple(outputs))) not in self._field_kernels:
            self._field_kernels[key] = self.on_segments(
                inputs, outputs, lambda x, own: x.model.kernel(own, [*map(x.output, outputs)])
            )
        return self._field_kernels[key]

    @cached_property
    def _field_kernels(self) -> dict[tuple[tuple[str, ...], ...], FieldKernel]:
        """Refining is costly, and each method of a study asks again."""
        return {}

    def on_segments(
        self,
        inputs: Sequence[str],
        outputs: Sequence[str],
        prepare: Callable[[Segmented, list[str]], Solver],
    ) -> FieldKernel:
        """A kernel on as many segments as the outputs need.

        `prepare` gives the kernel of the segmented model, for those of its values that vary.
        """
        fields, varied = self.fields_among(inputs), self.varied_values(inputs)
        return FieldKernel(
            fields, varied, partial(self.segmented, fields, inputs), prepare, outputs
        )

    def remarks(self, inputs: Sequence[str]) -> list[str]:
        counts = sorted({kernel.level.count for kernel in self._field_kernels.values()})
        solved = f", on {' or '.join(map(str, counts))} segments" * bool(counts)
        return [
            f"{field.name}: {field.terms} term{'s' * (field.terms > 1)} of its expansion, with "
            f"{field.share_kept:.2%} of its variance{solved}"
            for field in self.fields_among(inputs)
        ]

    def check_has_no_fields(self, job: str) -> None:
        if self.fields:
            raise refuse("fields", f"cannot be allowed for in {job}; remove them")

    def unit_at(self, path: str) -> str | None:
        head, _, rest = path.partition(".")
        return unit_in_a_field(rest) if head == "fields" else super().unit_at(path)

    @classmethod
    def change_table(cls, table: Tree, changes: Mapping[str, object]) -> None:
        of_fields = {x: value for x, value in changes.items() if x.startswith("fields.")}
        super().change_table(table, {x: changes[x] for x in changes if x not in of_fields})
        for path, value in of_fields.items():
            table["fields"] = changed_fields(
                table.get("fields"), path.removeprefix("fields."), value
            )


_RIVALS = {"cov": "std", "std": "cov", "terms": "tolerance", "tolerance": "terms"}


def changed_fields(given: object, path: str, value: object) -> Tree:
    """A table of fields, with a new one or with a new value in one."""
    fields = flattened(given, is_a_field) if isinstance(given, dict) else {}
    own = next((x for x in fields if path.startswith(f"{x}.")), None)
    if own is None:
        return {x: one for x, one in (fields | {path: value}).items() if one is not None}
    key, _, within = path.removeprefix(f"{own}.").partition(".")
    if key.startswith("term_"):
        raise refuse(f"fields.{path}", "is random by its nature; give it to a function as an input")
    table = {x: one for x, one in dict(fields[own]).items() if x != _RIVALS.get(key)}
    table[key] = (table.get(key) or {}) | {within: value} if within else value
    return fields | {own: table}
