"""Keeps compiled code between runs. Whatever goes wrong here only costs a compilation."""

import os
import stat
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

VARIABLE = "OT_CRACKWAVE_CACHE"
_MOST_FILES = 200
_SUFFIX = ".ot-crackwave-code"


def remembered(recipe: str, make: Callable[[], bytes]) -> bytes:
    """What `make` gives. `recipe` must hold all that this depends on."""
    if (folder := _own_folder()) is None:
        return make()
    path = folder / (sha256(recipe.encode()).hexdigest() + _SUFFIX)
    with suppress(OSError):
        stored = path.read_bytes()
        if stored == _sealed(path, code := stored[sha256().digest_size :]):
            return code
    code = make()
    with suppress(OSError):
        path.write_bytes(_sealed(path, code))
        for old in sorted(folder.glob(f"*{_SUFFIX}"), key=os.path.getmtime)[:-_MOST_FILES]:
            old.unlink()
    return code


def _sealed(path: Path, code: bytes) -> bytes:
    """With a checksum, so that a file which is damaged, renamed or half written is never run."""
    return sha256(path.name.encode() + code).digest() + code


def _own_folder() -> Path | None:
    """None if the variable is empty, or if anyone else could put code there."""
    if (given := os.environ.get(VARIABLE)) == "" or not hasattr(os, "getuid"):
        return None
    try:
        caches = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        folder = Path(given or Path(caches) / "ot-crackwave")
        folder.mkdir(0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except (OSError, RuntimeError):  # the second is for a user with no home
        return None
    is_shared = status.st_uid != os.getuid() or status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
    return None if is_shared else folder
