"""How far one parameter of a model can move from its nominal value, found by trying."""

import math
from collections.abc import Callable

_WIDENINGS = (0.5, 1, 3, 10, 1e2, 1e4, 1e6)  # of the nominal value
_BISECTIONS = 30


def farthest(is_valid: Callable[[float], bool], nominal: float, limit: float) -> float:
    """The last valid value on the way to a key's own `limit`, which may be infinite."""
    if math.isfinite(limit) and is_valid(limit):
        return limit
    valid, invalid = nominal, limit
    for widening in _WIDENINGS if math.isinf(limit) else ():
        trial = nominal + math.copysign(widening * (abs(nominal) or 1), limit)
        if not is_valid(trial):
            invalid = trial
            break
        valid = trial
    if math.isinf(invalid):
        return invalid
    for _ in range(_BISECTIONS):
        middle = (valid + invalid) / 2
        valid, invalid = (middle, invalid) if is_valid(middle) else (valid, middle)
    # A limit such as a member's length is a round number, and one that is open needs some room.
    rounded = float(f"{valid:.7g}")
    return (
        rounded
        if is_valid(rounded) and abs(rounded) > 1e-6 * abs(nominal)
        else valid + 1e-6 * (nominal - valid)
    )
