"""Tells a misspelling from another word, since a hint at another quantity would mislead."""

import re
from collections.abc import Sequence

_LONG_WORD = 9  # letters, from which a word may hold two slips


def meant_by(name: str, valid: Sequence[str]) -> str | None:
    """The one of which `name` is a misspelling, the last part of the path, or the first words."""
    words = _words(name)
    for is_meant in (
        lambda option: "".join(_words(option)) == "".join(words),
        lambda option: option.lower().endswith(f".{name.lower()}"),
        lambda option: _is_misspelt(words, _words(option)),
        lambda option: _is_misspelt(words, _words(option.rpartition(".")[2])),
    ):
        if found := next(filter(is_meant, valid), None):
            return found
    longer = [option for option in valid if _words(option)[: len(words)] == words]
    is_clear = len(longer) == 1 and not longer[0].endswith(("_ratio", "_unit", "_factor"))
    return longer[0] if words and is_clear else None


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.lower())


def _is_misspelt(words: Sequence[str], right: Sequence[str]) -> bool:
    if len(words) != len(right):
        words, right = ["".join(words)], ["".join(right)]
        return _slips_within(words[0], right[0], 1)
    pairs = [pair for pair in zip(words, right, strict=True) if pair[0] != pair[1]]
    return len(pairs) <= 2 and all(
        _slips_within(word, other, 1 + (len(other) >= _LONG_WORD)) for word, other in pairs
    )


def _slips_within(word: str, right: str, most: int) -> bool:
    """Whether so many letters added, dropped, exchanged or mistyped make one of the other."""
    if word == right:
        return True
    if not most or min(len(word), len(right)) < 2 or abs(len(word) - len(right)) > most:
        return False
    pairs = enumerate(zip(word, right, strict=False))
    at = next((at for at, (a, b) in pairs if a != b), min(len(word), len(right)))
    head, tail = word[:at], word[at:]
    mended = [head + tail[1:], head + right[at : at + 1] + tail, head + tail[1::-1] + tail[2:]]
    # Another first letter makes another word, as weight and height; so it does in fx, or in a50.
    if at and len(right) > 3:
        mended.append(head + right[at : at + 1] + tail[1:])
    return any(_slips_within(one, right, most - 1) for one in mended)
