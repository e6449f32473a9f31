"""A progress bar on standard error, shown on a terminal once a run has taken a moment."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ot_crackwave.display.text import plain
from ot_crackwave.study.running.run import Progress

_PATIENCE = 0.5  # seconds


@contextmanager
def progress_bar(total: int) -> Iterator[Progress | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress as bars  # slow to load
    from rich.console import Console

    display = bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TextColumn("{task.fields[count]}"),
        bars.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    cases = display.add_task("cases", total=total, count="", visible=total > 1)
    method = display.add_task("", total=None, count="")
    start = time.monotonic()

    def report(finished: int, label: str, done: int, expected: int | None) -> None:
        if time.monotonic() - start > _PATIENCE:
            display.update(cases, completed=finished, count=f"{finished} of {total}")
            display.tasks[method].visible = bool(label)
            display.tasks[method].total = expected and max(expected, done + 1)
            display.update(
                method, description=plain(label), completed=done, count=f"{done:,} evaluations"
            )
            display.start()

    try:
        yield report
    finally:
        if display.live.is_started:
            display.stop()
