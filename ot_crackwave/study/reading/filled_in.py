"""Which of a study's values were filled in, and not written by the user."""

from collections.abc import Iterable

from ot_crackwave.data.account import READ_FROM
from ot_crackwave.errors import join
from ot_crackwave.study.reading.model_tables import with_fields_in_their_models
from ot_crackwave.study.reading.toml import nested
from ot_crackwave.validation import Tree, flattened

_NAMES_CONSTANTS = "constants"


def filled_in(written: Tree, varied: Iterable[str], resolved: Tree) -> dict[str, str]:
    """By path, each with the name of any constants there. `varied` paths count as written."""
    given = flattened(with_fields_in_their_models(nested(written)))
    whole = {path for path, value in given.items() if not isinstance(value, dict)} | {*varied}
    found = {}
    for path in flattened(resolved):
        keys = path.split(".")
        tables = [join(*keys[:end]) for end in range(len(keys), 0, -1)]
        if whole.isdisjoint(tables) and READ_FROM not in keys:
            names = (given.get(join(table, _NAMES_CONSTANTS)) for table in tables)
            found[path] = str(next(filter(None, names), ""))
    return found
