"""Tells whether the files that a user's solver depends on are still those of an earlier run."""

import hashlib
from pathlib import Path

from ot_crackwave.errors import refuse
from ot_crackwave.models.external.solver import Solver


def version_of(solver: Solver) -> str:
    digest = hashlib.sha256()
    for name in solver.depends_on:
        try:
            with Path(name).open("rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
        except OSError as error:
            raise refuse("depends_on", f"cannot read {name}: {error.strerror}") from None
    return digest.hexdigest()
