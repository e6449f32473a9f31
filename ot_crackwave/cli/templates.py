"""`ot-crackwave new`."""

import tomllib
from argparse import Namespace

from ot_crackwave.errors import unknown
from ot_crackwave.models.kinds import TEMPLATES, template


def new(arguments: Namespace) -> int:
    if arguments.kind is None:
        for kind in sorted(TEMPLATES):
            print(f"{kind:<20}{tomllib.loads(template(kind))['title']}")
    elif arguments.kind in TEMPLATES:
        print(template(arguments.kind), end="")
    else:
        raise unknown("", arguments.kind, sorted(TEMPLATES), "kind")
    return 0
