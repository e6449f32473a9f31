"""Gathers the package's warnings, so that a result can carry them."""

import threading
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from ot_crackwave.errors import AccuracyWarning, CountedWarning, CrackwaveWarning

#: Python's warning filters, and OpenTURNS's generator and log, belong to the whole process. Whoever
#: changes one holds this, so that work in several threads comes out as it would in series.
PROCESS_STATE = threading.RLock()


@contextmanager
def collected_warnings() -> Iterator[tuple[list[str], list[str]]]:
    """Yields lists of notes and of doubts, which the model's warnings fill when the block ends."""
    notes: list[str] = []
    doubts: list[str] = []
    counts: Counter[str] = Counter()
    with PROCESS_STATE, warnings.catch_warnings():
        warnings.simplefilter("always", CrackwaveWarning)
        show = warnings.showwarning

        def collect(message: Warning | str, *args: Any, **kwargs: Any) -> None:
            if isinstance(message, CountedWarning):
                counts[message.remark] += message.count
            elif isinstance(message, CrackwaveWarning):
                found = doubts if isinstance(message, AccuracyWarning) else notes
                if str(message) not in found:
                    found.append(str(message))
            else:
                show(message, *args, **kwargs)

        warnings.showwarning = collect
        yield notes, doubts
    notes += [str(CountedWarning(remark, count)) for remark, count in counts.items()]


def warn_of(remarks: Iterable[CrackwaveWarning]) -> None:
    for remark in remarks:
        warnings.warn(remark, stacklevel=3)


def warn_of_some(remark: str, fits: Any, samples: int) -> None:
    """`fits` marks the samples that the remark is about; a single row stands for them all."""
    if count := int(fits.sum()) * (samples if len(fits) == 1 else 1):
        warnings.warn(CountedWarning(remark, count), stacklevel=3)
