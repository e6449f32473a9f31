"""`ot-crackwave new`."""

import tomllib
from argparse import Namespace
from importlib.resources import files

from ot_crackwave.errors import unknown


def new(arguments: Namespace) -> int:
    folder = files("ot_crackwave") / "study" / "templates"
    templates = {item.name.removesuffix(".toml"): item for item in folder.iterdir()}
    if arguments.kind is None:
        for kind, item in sorted(templates.items()):
            print(f"{kind:<20}{tomllib.loads(item.read_text('utf-8'))['title']}")
    elif arguments.kind in templates:
        print(templates[arguments.kind].read_text("utf-8"), end="")
    else:
        raise unknown("", arguments.kind, sorted(templates), "kind")
    return 0
