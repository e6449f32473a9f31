"""Natural frequencies from a hammer test or a frequency response, and the modes that they are."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from ot_crackwave.errors import refuse
from ot_crackwave.inspection.identification.damage_models import DamageModel
from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.results.identification import MeasuredPeaks

_FAINT_FORCE = 0.01  # of its spectrum's greatest, below which a response is noise
_DIP = 0.2
_FEWEST_BINS = 4  # on either side of a peak, to fit it
_MISFIT, _MOST_DAMPING = 0.15, 0.15  # of a single resonance: its relative residual, and its ratio
_MOST_MODES, _DRAWN = 12, 600
_FARTHEST = 0.25  # in ln(frequency), between a peak and its mode


@dataclass(frozen=True)
class MeasuredResponse:
    frequencies: Reals
    #: Complex, or magnitudes alone.
    values: Numbers

    @classmethod
    def to_a_blow(cls, step: float, signal: Reals, force: Reals) -> "MeasuredResponse":
        """The frequency response from a hammer test, within the band that the blow excites."""
        if not np.ptp(force) or not np.ptp(signal):
            raise refuse("force" if np.ptp(signal) else "signal", "is constant")
        frequencies = np.fft.rfftfreq(len(force), step)[1:]
        pushes, moves = (np.fft.rfft(x - np.median(x))[1:] for x in (force, signal))
        strength = scipy.ndimage.uniform_filter1d(np.abs(pushes), max(len(pushes) // 100, 3))
        is_faint = (strength < _FAINT_FORCE * strength.max()) & (
            frequencies > frequencies[strength.argmax()]
        )
        # Where the force's spectrum dips to nothing, the ratio has a peak that is no mode.
        around = scipy.ndimage.maximum_filter1d(strength, max(len(pushes) // 20, 3))
        kept = (np.cumsum(is_faint) == 0) & (strength > _DIP * around) & (pushes != 0)
        return cls(frequencies[kept], moves[kept] / pushes[kept])

    @cached_property
    def resonances(self) -> Reals:
        """A peak counts if a single resonance describes it well, which noise does not allow."""
        sizes = np.abs(self.values)
        tops = scipy.signal.find_peaks(np.log(sizes + 1e-300), prominence=np.log(2.0))[0]
        widths = scipy.signal.peak_widths(sizes, tops, rel_height=0.3)[0]
        found: list[float] = []
        for top, width in sorted(zip(tops, widths, strict=True), key=lambda x: -sizes[x[0]]):
            reach = max(int(1.5 * width), _FEWEST_BINS)
            rows = slice(max(top - reach, 0), top + reach + 1)
            own = _resonance(self.frequencies[rows], self.values[rows], self.frequencies[top])
            span = np.ptp(self.frequencies[rows]) / 4
            if own and self._stands_out(top) and all(abs(own - other) > span for other in found):
                found.append(own)
        return np.sort(found)

    def _stands_out(self, top: int) -> bool:
        reach = max(top // 4, 3 * _FEWEST_BINS)
        sizes = np.abs(self.values[max(top - reach, 0) : top + reach])
        least = 1.5 if np.iscomplexobj(self.values) else 4.5
        return bool(abs(self.values[top]) > least * np.median(sizes))

    def shown(self, used: Reals) -> MeasuredPeaks:
        parts = np.array_split(np.arange(len(self.values)), min(_DRAWN, len(self.values)))
        rows = [part[np.abs(self.values[part]).argmax()] for part in parts]
        return MeasuredPeaks(
            frequencies=self.frequencies[rows].tolist(),
            magnitudes=np.abs(self.values[rows]).tolist(),
            used=used.tolist(),
            unused=np.setdiff1d(self.resonances, used).tolist(),
        )


def _resonance(frequencies: Reals, values: Numbers, top: float) -> float | None:
    steps = np.diff(frequencies)
    if len(values) < 2 * _FEWEST_BINS or top <= 0 or steps.max() > 5 * np.median(steps):
        return None
    squares = (frequencies / top) ** 2 - 1
    scale, values = np.abs(squares).max(), values / np.abs(values).max()
    x, powers = squares / scale, np.vander(squares / scale, 3)
    if np.iscomplexobj(values):
        # The response is a parabola over (x - pole). Reweighting makes the errors its own.
        weights = np.abs(values) + 0j
        for _ in range(3):
            columns = np.column_stack([powers, values]) * weights[:, None]
            *above, pole = np.linalg.lstsq(columns, x * values * weights)[0]
            weights = 1 / (x - pole + 1e-12j)
        misfit = _misfit(powers @ above * weights, values)
    else:
        # The response's square is one parabola over another, whose roots are the pole and its
        # conjugate.
        power = weights = values**2
        for _ in range(3):
            columns = np.column_stack([powers, -power * x, -power]) * weights[:, None]
            *above, slope, least = np.linalg.lstsq(columns, x**2 * power * weights)[0]
            weights = 1 / (x**2 + slope * x + least + 1e-12)
        misfit = _misfit(powers @ above * weights, power)
        if least <= slope**2 / 4:
            return None
        pole = -slope / 2 + 1j * np.sqrt(least - slope**2 / 4)
    if misfit > _MISFIT or abs(pole.real) > 0.5 or abs(pole.imag) * scale > 2 * _MOST_DAMPING:
        return None
    return float(top * np.sqrt(max(1 + scale * pole.real, 0)))


def _misfit(fitted: Numbers, values: Numbers) -> float:
    """The pole must explain what a parabola cannot, and more than a lone spike."""
    smooth = np.linalg.lstsq(powers := np.vander(np.arange(len(values)), 3), values)[0]
    scale = min(
        3 * np.linalg.norm(powers @ smooth - values),
        np.linalg.norm(values),
        3 * np.linalg.norm(np.sort(np.abs(values))[:-1]),
    )
    return float(np.linalg.norm(fitted - values) / scale)


def modes_among(resonances: Reals, expected: Reals) -> dict[int, float]:
    """The resonances by their mode's number.

    The model may be out by a common factor, and a peak may be missing.
    """
    logs = np.log(expected)
    gaps = np.diff(logs, prepend=-np.inf, append=np.inf)
    reach = np.clip(np.minimum(gaps[1:], gaps[:-1]) / 2, 0.03, _FARTHEST)
    best: tuple[float, dict[int, float]] = (0.0, {})
    for shift in np.linspace(-0.15, 0.15, 61):
        apart = np.abs(np.log(resonances)[:, None] - logs - shift)
        # Among equal matches, the smaller factor wins.
        merits = np.where(apart < reach, 1 / (1 + (apart / 0.03) ** 2) + 0.2 - abs(shift), 0)
        pairs = scipy.optimize.linear_sum_assignment(merits, maximize=True)
        if (merit := merits[pairs].sum()) > best[0]:
            found = zip(*pairs, strict=True)
            best = merit, {int(j) + 1: float(resonances[i]) for i, j in found if merits[i, j]}
    return dict(sorted(best[1].items()))


def doubts_of_strays(peaks: MeasuredPeaks, is_hung: bool) -> list[str]:
    """A few may be modes out of the plane. Many, or the lowest, suggest that the match is wrong."""
    least = peaks.used[0] / 4 if is_hung else 0
    strays = [x for x in peaks.unused if least < x < peaks.used[-1]]
    if not strays or (strays[0] > peaks.used[0] and 2 * len(strays) < len(peaks.used)):
        return []
    return [
        f"the peaks at {', '.join(f'{x:.4g}' for x in strays[:8])} Hz match no mode, so the others "
        "may have the wrong numbers; check the model's ends and sizes, and the time step"
    ]


def natural_frequencies_in(
    damage: DamageModel, responses: list[MeasuredResponse], wanted: list[int] | None
) -> tuple[list[int], list[Reals]]:
    """The modes that all the responses show, and their frequencies in each."""
    expected = damage.nominal_frequencies(range(1, max(wanted or [_MOST_MODES]) + 2))
    found = [modes_among(response.resonances, expected) for response in responses]
    modes = [x for x in wanted or range(1, _MOST_MODES + 1) if all(x in own for own in found)]
    if len(modes) < max(2, len(wanted or ())):
        peaks, own = (
            ", ".join(f"{x:.5g}" for x in xs[:8]) for xs in (responses[0].resonances, expected)
        )
        raise refuse(
            "response",
            f"too few of its peaks ({peaks or 'none'}) match the model's modes ({own} Hz); check "
            "the columns, the model and the units of time or frequency, or record for longer",
        )
    return modes, [np.array([own[mode] for mode in modes]) for own in found]
