"""The years of service twice: as a model's keys, and as each part's own calendar.

Work is the time that some cycles would take at the load's first rate.
"""

from dataclasses import dataclass

import numpy as np

#: More work than any crack that grows at all could need.
ENDLESS = 1e30
#: Rates of growth are per typical life, and times are shares of it.
GROWTHS = {None: 0.0, "rising": 0.8, "falling": -0.3}
WAIT = 0.25
#: By name: the start, and the factors on the stresses and on the rate of cycles.
STAGES = {
    None: {},
    "heavier": {"heavy": (0.45, 1.25, 1.0)},
    "lay-up": {"light": (0.15, 0.8, 1.6), "idle": (0.4, 1.0, 0.0), "heavy": (0.55, 1.15, 0.9)},
}


@dataclass(frozen=True)
class Span:
    """A time in which the stresses stay. Arrays have a number for each part."""

    start: np.ndarray
    end: np.ndarray
    #: The rate of cycles is its first, times `pace` and exp(growth t).
    growth: np.ndarray
    pace: float
    stress: float

    def __getitem__(self, rows):
        return Span(self.start[rows], self.end[rows], self.growth[rows], self.pace, self.stress)

    def within(self, start, end):
        start = np.maximum(self.start, start)
        end = np.maximum(np.minimum(self.end, end), start)
        return Span(start, end, self.growth, self.pace, self.stress)

    def _first_pace(self):
        return self.pace * np.exp(np.minimum(self.growth * self.start, 100))

    @property
    def work(self):
        """All that is done in it."""
        length = self.end - self.start
        if self.growth.any():
            length = np.expm1(np.minimum(self.growth * length, 100)) / self.growth
        return np.minimum(self._first_pace() * length, ENDLESS)

    def time_of(self, work):
        """When that much has been done in it; its end, if it never is."""
        length = work / (self._first_pace() + 1e-99)
        if self.growth.any():
            length = np.log1p(np.maximum(self.growth * length, 1e-16 - 1)) / self.growth
        return np.where(work < self.work, self.start + length, self.end)


class Calendar:
    """A stage holds until any later one starts. Where there are no cycles, there is no stress."""

    def __init__(self, growths, stages=()):
        stages = [(0 * growths, 1.0, 1.0), *stages]
        self.spans = []
        for index, (start, stress, pace) in enumerate(stages):
            later = [own for own, _, _ in stages[index + 1 :]]
            end = np.min([np.full(len(growths), 1e99), *later], axis=0)
            self.spans.append(
                Span(start, np.maximum(start, end), growths, pace, stress * bool(pace))
            )

    def total_by(self, time, rate_at=lambda stress: 1):
        """What a rate has added up to by then, such as that of damage; by default, the work."""
        return sum(rate_at(span.stress) * span.within(0, time).work for span in self.spans)

    def time_of(self, total, rate_at=lambda stress: 1):
        """When it has added up to that; infinite if it never does."""
        times, left = np.full(len(self.spans[0].start), np.inf), total
        for span in self.spans:
            needed = np.maximum(left, 0) / (rate_at(span.stress) + 1e-99)
            times = np.where(np.isinf(times) & (needed < span.work), span.time_of(needed), times)
            left = left - rate_at(span.stress) * span.work
        return times


class Service:
    """What a row's life is counted in, and how its load changes over a `typical` life."""

    def __init__(self, row, load, typical=None):
        self.row, self.load, self.typical = row, load, typical
        self.usage, self.initiation = row["usage"], row.get("initiation")
        self.growth, self.stages = GROWTHS[row["growth"]], STAGES[row["stages"]]
        self.changes = bool(self.growth or self.stages)
        needs_a_time = self.changes or self.initiation == "time"
        has_a_time = load.is_timed or load.frequency or needs_a_time
        self.is_timed = bool(has_a_time and not self.usage)
        self.life = "life" if self.is_timed or self.usage else "cycles"
        #: The cycles in a unit of the life.
        self.cycle_rate = {"km": 0.4, "flights": 25.0}.get(self.usage, sum(load.counts))
        if self.is_timed and not load.is_timed:
            self.cycle_rate = load.frequency or 0.5

    @property
    def waits_in_time(self):
        return self.initiation == "time" or (self.initiation == "linked" and self.is_timed)

    @property
    def wait(self):
        """The path of the initiation, with its nominal value."""
        if self.waits_in_time:
            return "initiation_time", WAIT * self.typical
        return "initiation_cycles", WAIT * self.typical * self.cycle_rate

    @property
    def varied(self):
        """The paths of the numbers that differ from part to part, with their nominal values."""
        found = {"frequency_growth": self.growth / self.typical} if self.growth > 0 else {}
        if self.stages:
            found["stages.heavy.start"] = self.stages["heavy"][0] * self.typical
        return found | dict([self.wait] if self.initiation else [])

    def calendar(self, count, values):
        """For so many parts, with those values of the `varied` paths; steady with no `typical`."""
        if not self.typical:
            return Calendar(np.zeros(count))
        growths = values.get("frequency_growth", np.full(count, self.growth / self.typical))
        stages = [
            (values.get(f"stages.{name}.start", np.full(count, start * self.typical)), *factors)
            for name, (start, *factors) in self.stages.items()
        ]
        return Calendar(growths, stages)

    def births(self, count, values):
        """When each crack starts."""
        if "initiation_cycles" in values:
            work = values["initiation_cycles"] / self.cycle_rate
            return self.calendar(count, values).time_of(work)
        return values.get("initiation_time", np.zeros(count))

    @property
    def keys(self):
        keys = dict([self.wait] if self.initiation else [])
        if self.usage:  # for 100 cycles, which is also what the blocks count
            keys["usage"] = {"distance": 250} if self.usage == "km" else {"flights": 4}
            keys["usage"] |= {} if self.row["load"] == "blocks" else {"cycles": 100}
        elif self.is_timed and not self.load.is_timed:
            keys["frequency"] = self.cycle_rate
        if self.growth:
            keys["frequency_growth"] = self.growth / self.typical
        for name, (start, stress, pace) in reversed(self.stages.items()):  # any order serves
            stage = {"start": start * self.typical, "scale": stress, "frequency_scale": pace}
            keys.setdefault("stages", {})[name] = stage
        return keys
