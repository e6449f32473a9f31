"""The steps of a chain, and the order in which their links make them run."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any, Literal, NamedTuple, TypeVar

from ot_crackwave.errors import inside, join, refuse
from ot_crackwave.models.formula.expressions import Expression
from ot_crackwave.models.formula.kernel import Compiled

Item = TypeVar("Item")


class Step(NamedTuple):
    #: The chain's keyword that holds it.
    table: Literal["links", "models", "outputs"]
    name: str

    @property
    def path(self) -> str:
        return join(*self) if self.name else "model"

    def __str__(self) -> str:
        return f"the model {self.name}".rstrip() if self.table == "models" else self.name


@dataclass(frozen=True)
class TableLink:
    """A link that carries a whole table from a model that gives one. Its paths are full."""

    target: str
    source: str
    #: The target's keys that stay the user's own.
    kept: tuple[str, ...]

    def sets(self, path: str) -> bool:
        key = path.removeprefix(f"{self.target}.")
        return key != path and key not in self.kept


@dataclass(frozen=True)
class Names:
    """Whose a path is. A model that stands alone may have no name, or be spoken of without it."""

    models: tuple[str, ...]
    #: The chain's variables and outputs.
    own: Collection[str]

    def split(self, path: str) -> tuple[str, str] | None:
        """The model, and the path within it. None for what is no model's."""
        head, _, rest = path.partition(".")
        if path in self.own:
            return None
        if rest and head in self.models:
            return head, rest
        return (self.models[0], path) if len(self.models) == 1 else None

    def full(self, path: str) -> str:
        return join(*(self.split(path) or [path]))

    def within(self, model: str, paths: Iterable[str]) -> dict[str, str]:
        """The paths that are one model's, each with what the model calls it."""
        pairs = ((path, self.split(path)) for path in paths)
        return {path: pair[1] for path, pair in pairs if pair and pair[0] == model}


class ByPath(dict[str, Item]):
    """A mapping that lists full paths, and answers to short ones too."""

    def __init__(self, names: Names, items: Mapping[str, Item]) -> None:
        super().__init__(items)
        self.names = names

    def __contains__(self, path: object) -> bool:
        return super().__contains__(self.names.full(str(path)))

    def __getitem__(self, path: str) -> Item:
        return super().__getitem__(self.names.full(path))

    def get(self, path: str, default: Any = None) -> Any:
        return super().get(self.names.full(path), default)


class ChainSteps:
    """A chain's steps in order.

    `is_given` tells the paths whose values are known before any model is evaluated.
    """

    def __init__(
        self,
        names: Names,
        links: Mapping[str, str],
        outputs: Mapping[str, str],
        is_given: Callable[[str], bool],
    ) -> None:
        self.names = names
        texts = {Step("links", path): text for path, text in links.items()}
        texts |= {Step("outputs", name): text for name, text in outputs.items()}
        self.formulas: dict[Step, Expression] = {}
        for step, text in texts.items():
            with inside(step.path):
                formula = self.formulas[step] = Expression(text, has_paths=True)
                Compiled(step.name, formula)
        #: The full paths that each step reads.
        self.reads = {
            Step("models", name): list(names.within(name, links)) for name in names.models
        }
        for step, formula in self.formulas.items():
            self.reads[step] = [names.full(name) for name in formula.variables]
        self._is_given = is_given
        self.order = self._sorted()

    def source(self, path: str) -> Step | None:
        """The step that gives a path its value, if one does."""
        for step in (Step("links", path), Step("outputs", path)):
            if step in self.formulas:
                return step
        place = self.names.split(path)
        return Step("models", place[0]) if place and not self._is_given(path) else None

    def _sorted(self) -> list[Step]:
        before = {
            step: list(filter(None, map(self.source, paths))) for step, paths in self.reads.items()
        }
        try:
            return list(TopologicalSorter(before).static_order())
        except CycleError as error:
            raise self._circle(error.args[1]) from None

    def _circle(self, steps: list[Step]) -> Exception:
        words = list(map(str, steps))
        for index, (step, following) in enumerate(pairwise(steps)):
            if step.table == "models":
                path = next(path for path in self.reads[following] if self.source(path) == step)
                words[index] += f" (for {path})"
        table = "links" if any(step.table == "links" for step in steps) else "outputs"
        return refuse(
            table, f"go round in a circle: {' -> '.join(words)}; remove one, or check those names"
        )

    def needed_for(self, paths: Iterable[str]) -> tuple[list[Step], list[str]]:
        """The steps that those paths need, in order; and the paths with all that the steps read."""
        wanted = dict.fromkeys(paths)
        sources, needed = set(map(self.source, wanted)), []
        for step in reversed(self.order):
            if step in sources:
                needed.append(step)
                wanted |= dict.fromkeys(self.reads[step])
                sources |= set(map(self.source, self.reads[step]))
        return needed[::-1], list(wanted)

    def models_behind(self, models: Iterable[str]) -> tuple[set[str], list[str]]:
        """The `models`, with all that their links read from; and the paths that the links read."""
        kept = set(models)
        while True:
            links = (path for name in kept for path in self.reads[Step("models", name)])
            _, paths = self.needed_for(links)
            read = {place[0] for place in map(self.names.split, paths) if place}
            if read <= kept:
                return kept, paths
            kept |= read
