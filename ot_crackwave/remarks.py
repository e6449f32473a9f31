"""Gathers the package's warnings, so that a result can carry them."""

import threading
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from ot_crackwave.errors import (
    AccuracyWarning,
    CountedWarning,
    CrackwaveWarning,
    InfiniteOutputWarning,
    OutOfRangeWarning,
)

#: Python's warning filters, and OpenTURNS's generator and log, belong to the whole process. Whoever
#: changes one holds this, so that work in several threads comes out as it would in series.
PROCESS_STATE = threading.RLock()


@contextmanager
def collected_warnings(
    out_of_range: list[OutOfRangeWarning] | None = None,
) -> Iterator[tuple[list[str], list[str]]]:
    """Yields lists of notes and of doubts, which the model's warnings fill when the block ends.

    Points beyond the model's range go to `out_of_range`, for a caller who can judge them better.
    """
    notes: list[str] = []
    doubts: list[str] = []
    counts: Counter[str] = Counter()
    doubted: set[str] = set()
    with PROCESS_STATE, warnings.catch_warnings():
        warnings.simplefilter("always", CrackwaveWarning)
        warnings.simplefilter("ignore", InfiniteOutputWarning)
        show = warnings.showwarning

        def collect(message: Warning | str, *args: Any, **kwargs: Any) -> None:
            if isinstance(message, OutOfRangeWarning) and out_of_range is not None:
                out_of_range.append(message)
            elif isinstance(message, CountedWarning):
                counts[message.remark] += message.count
                if isinstance(message, OutOfRangeWarning) and is_too_common(message):
                    doubted.add(message.remark)
            elif isinstance(message, CrackwaveWarning):
                found = doubts if isinstance(message, AccuracyWarning) else notes
                if str(message) not in found:
                    found.append(str(message))
            else:
                show(message, *args, **kwargs)

        warnings.showwarning = collect
        yield notes, doubts
    for remark, count in counts.items():
        (doubts if remark in doubted else notes).append(str(CountedWarning(remark, count)))


_UNCOUNTED = ContextVar("uncounted", default=False)


@contextmanager
def uncounted() -> Iterator[None]:
    """Within the block, this thread's samples are left out of the counts that warnings give."""
    token = _UNCOUNTED.set(True)
    try:
        yield
    finally:
        _UNCOUNTED.reset(token)


def is_too_common(warning: OutOfRangeWarning) -> bool:
    """Among points that were drawn from the inputs' own distribution."""
    return warning.count >= warning.samples * (1e-3 if warning.is_a_failure else 1e-2)


def warn_of(remarks: Iterable[CrackwaveWarning]) -> None:
    for remark in remarks:
        warnings.warn(remark, stacklevel=3)


def warn_of_some(remark: str, fits: Any, samples: int) -> None:
    """Warn of some of the samples.

    `fits` marks the samples that the remark is about; a single row stands for them all.
    """
    if count := _count_of(fits, samples):
        warnings.warn(CountedWarning(remark, count), stacklevel=3)


def warn_out_of_range(remark: str, fits: Any, samples: int, is_a_failure: bool = False) -> None:
    """As `warn_of_some`, for samples for which the model does not hold."""
    if count := _count_of(fits, samples):
        warnings.warn(OutOfRangeWarning(remark, count, samples, is_a_failure), stacklevel=3)


def _count_of(fits: Any, samples: int) -> int:
    return 0 if _UNCOUNTED.get() else int(fits.sum()) * (samples if len(fits) == 1 else 1)
