"""Users' text, made harmless to a terminal."""

import sys


def plain(text: str) -> str:
    """Control characters are spelt out, so that none can move the cursor or recolour the screen."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def complain(kind: str, text: str) -> None:
    print(f"{kind}: {plain(text)}", file=sys.stderr)
