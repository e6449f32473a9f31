"""The numbers of a study's model that change none of its outputs, found by trying each."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ot_crackwave.errors import AnalysisError, InputError
from ot_crackwave.models.model import Model
from ot_crackwave.remarks import collected_warnings
from ot_crackwave.study.reading.model_tables import MODEL_TABLES, parameter_at
from ot_crackwave.validation import Tree, flattened

_STEP = 0.1
_MOST_TRIED = 60  # each builds and solves the model anew
_ROUNDING = 1e-9


def idle_values(table: Tree, model: Model) -> Iterator[str]:
    """What to say of those that the table gives. A model's own `idle_keys` are warnings already."""
    if model.is_costly:
        return
    written = flattened({key: table[key] for key in MODEL_TABLES if table.get(key)})
    given = dict.fromkeys(model.full_path(x) for x in map(parameter_at, written) if x)
    links = {*map(model.full_path, getattr(model, "links", ()))}
    own = {path for path, parameter in model.parameters.items() if not parameter.derived}
    links |= {path for path in given if path.rpartition(".")[0] in links and path not in own}
    yield from (f"{path} has no effect, since a link sets it" for path in given if path in links)

    known = links | model.idle_keys().keys()
    values = {x: model.parameters[x].value for x in given if x in model.parameters}
    tried = {path: value for path, value in values.items() if value and path not in known}
    if len(tried) > _MOST_TRIED:
        yield f"The model has over {_MOST_TRIED} numbers, so their effects were not tried."
    elif tried and (nominal := _outputs(model, {})):
        idle = [x for x, value in tried.items() if not _moves(model, x, value, nominal)]
        if idle:
            yield f"No nominal output moves with {_STEP:.0%} more or less of: {', '.join(idle)}."


def _outputs(model: Model, changes: dict[str, float]) -> list[float] | None:
    with suppress(InputError, AnalysisError), collected_warnings():
        return list(model.with_changes(changes).evaluate().values())
    return None


def _moves(model: Model, path: str, value: float, nominal: list[float]) -> bool:
    """A value at the edge of what is valid counts too."""
    changed = (_outputs(model, {path: value * (1 + step)}) for step in (-_STEP, _STEP))
    return any(
        own is None or not np.allclose(own, nominal, rtol=_ROUNDING, atol=0, equal_nan=True)
        for own in changed
    )
