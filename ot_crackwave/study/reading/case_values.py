"""What sets one case of a study apart from the others."""

from collections.abc import Mapping
from types import MappingProxyType

from ot_crackwave.user_units import Texts
from ot_crackwave.validation import Tree


class CaseValues(Tree):
    """A case's own values, by path. One from a row of [cases] has the attributes too."""

    id: str | None = None
    #: The cells that are shown beside its results, by header.
    kept: Mapping[str, str] = MappingProxyType({})
    #: The row's values as they were written, for messages to use.
    texts: Texts = ()
    #: Why the row cannot be run.
    fault: str | None = None
    #: Why its results should not be relied on, whatever they are.
    doubts: tuple[str, ...] = ()
