"""`ot-crackwave new`."""

import tomllib
from argparse import Namespace

from ot_crackwave.errors import unknown
from ot_crackwave.models.kinds import KINDS, template


def new(arguments: Namespace) -> int:
    if arguments.kind is None:
        for kind in sorted(KINDS):
            print(f"{kind:<20}{tomllib.loads(template(kind))['title']}")
    elif arguments.kind in KINDS:
        print(template(arguments.kind), end="")
    else:
        raise unknown("", arguments.kind, sorted(KINDS), "kind")
    return 0
