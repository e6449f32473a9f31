"""The `ot-crackwave` command: arguments in, text out."""

import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pkgutil import resolve_name

from ot_crackwave.cli.arguments import parser
from ot_crackwave.cli.start_up import openturns_loading
from ot_crackwave.display.text import complain
from ot_crackwave.errors import AnalysisError, InputError, RunStopped


def main(argv: Sequence[str] | None = None) -> int:
    """Returns the exit status: 0 done, 1 an analysis failed, 2 bad input."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    arguments = parser().parse_args(argv)
    try:
        with _warnings_as_lines():
            return _handler(arguments.handler)(arguments)
    except (InputError, AnalysisError, RunStopped) as error:
        for line in str(error).split("\n"):
            complain("error", line)
        return 2 if isinstance(error, InputError) else 1
    except MemoryError:
        complain("error", "there is not enough memory for this; use fewer samples, or less data")
        return 1
    except KeyboardInterrupt:
        complain("error", "interrupted")
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


@contextmanager
def _warnings_as_lines() -> Iterator[None]:
    """Print a warning that no result has taken up, without Python's file and line."""
    usual, warnings.showwarning = warnings.showwarning, _say
    try:
        yield
    finally:
        warnings.showwarning = usual


def _say(message: Warning | str, *place: object, **more: object) -> None:
    complain("warning", str(message))


def _handler(place: str) -> Callable[[Namespace], int]:
    """A command's function, imported late so that --help need not wait for OpenTURNS."""
    with nullcontext() if place.startswith("templates:") else openturns_loading():
        handler: Callable[[Namespace], int] = resolve_name(f"{__name__}.{place}")
    return handler
