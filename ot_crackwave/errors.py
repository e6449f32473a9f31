"""The package's errors and warnings."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from ot_crackwave.spelling import meant_by

_MOST_CHOICES = 40


class InputError(ValueError):
    """A model, study or argument is wrong, or a sampled value lies outside the physics.

    `problems` holds (dotted path, text) pairs, so that an enclosing table can extend the paths.
    """

    def __init__(self, *problems: tuple[str, str]) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(_sentence(path, text) for path, text in self.problems)

    def under(self, prefix: str) -> "InputError":
        """The same problems, as seen from the table that holds `prefix`."""
        return InputError(*((join(prefix, path), text) for path, text in self.problems))


class AnalysisError(RuntimeError):
    """The input is well formed, but no trustworthy number came of it."""


class RunStopped(RuntimeError):
    """A run cannot go on, for want of workers or of disk. What it had stored is kept."""


class Halt(Exception):
    """Carries an error past the algorithms, which would take it for a fault of the model."""

    def __init__(self, error: Exception) -> None:
        super().__init__(error)
        self.error = error


class CrackwaveWarning(UserWarning):
    """Something to know about a result that still stands."""


class AccuracyWarning(CrackwaveWarning):
    """A result may be less accurate than promised. An estimate that meets one is doubtful."""


class CountedWarning(CrackwaveWarning):
    """A remark on some of a sample's points. An estimate adds up the counts of its blocks."""

    def __init__(self, remark: str, count: int) -> None:
        super().__init__(remark, count)
        self.remark, self.count = remark, count

    def __str__(self) -> str:
        return f"{self.count:,} {'point' if self.count == 1 else 'points'} {self.remark}"


class OutOfRangeWarning(CountedWarning):
    """Some of a sample's points lie where the model does not hold.

    An estimate is doubtful if they are likely enough to matter. Where the structure itself may
    give way there, as by buckling, that `is_a_failure` which the outputs do not show.
    """

    def __init__(self, remark: str, count: int, samples: int, is_a_failure: bool) -> None:
        super().__init__(remark, count)
        self.args = remark, count, samples, is_a_failure
        self.samples, self.is_a_failure = samples, is_a_failure


class InfiniteOutputWarning(CrackwaveWarning):
    """An output is infinite.

    It matters to scripts in plain OpenTURNS; this package's methods allow for it.
    """


def refuse(path: str, text: str) -> InputError:
    return InputError((path, text))


def bad_value(path: str, value: object, remedy: str) -> InputError:
    return refuse(path, f"= {show(value)}: {remedy}")


def unknown(path: str, name: str, valid: Iterable[str], what: str) -> InputError:
    """An error for a name that is not among the valid ones, with the nearest suggested."""
    return refuse(path, f"unknown {what} {show(name)}; {suggestion(name, valid)}")


def suggestion(name: str, valid: Iterable[str]) -> str:
    """The valid name that was misspelt or shortened, and never another; or else the choices."""
    names = list(dict.fromkeys(valid))
    if meant := name and meant_by(name, names):
        return f"did you mean {meant!r}?"
    listed = ", ".join(names[:_MOST_CHOICES]) + (", ..." if len(names) > _MOST_CHOICES else "")
    return f"choose from {listed}" if names else "none is available"


def either(words: Sequence[str]) -> str:
    """Join words as in "a, b or c"."""
    return " or ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def show(value: object) -> str:
    """A value as a short message quotes it."""
    text = f"{value:.10g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= 70 else text[:67] + "..."


def show_point(names: Iterable[str], values: Iterable[float]) -> str:
    return ", ".join(f"{name} = {show(float(x))}" for name, x in zip(names, values, strict=True))


def join(*parts: str) -> str:
    return ".".join(part for part in parts if part)


@contextmanager
def inside(prefix: str) -> Iterator[None]:
    """Report input errors of the block as lying under `prefix`."""
    try:
        yield
    except InputError as error:
        raise error.under(prefix) from None


def _sentence(path: str, text: str) -> str:
    if not path:
        return text.removeprefix("= ")
    return f"{path} {text}" if text.startswith("= ") else f"{path}: {text}"
