"""Makes a row of features into a study, and judges that by the simulator."""

from dataclasses import asdict, dataclass

import numpy as np
from pairs.bodies import MM
from pairs.campaigns import Finding, Policy, fates
from pairs.structures import SIZE_COV, Structure, lognormal, random_input
from scipy import stats

import ot_crackwave as cw

PERIODS = 25  # in the horizon


@dataclass(frozen=True)
class Comparison:
    what: str
    status: str
    value: float
    interval: tuple
    #: The simulator's, with its standard error.
    reference: float
    error: float

    @property
    def score(self):
        """The difference, in standard errors of the two together."""
        lower, upper = self.interval
        side = upper if self.reference > self.value else lower
        spread = np.hypot((side - self.value) / 1.96, self.error)
        return (self.value - self.reference) / spread

    def is_wrong(self, allowance, score):
        is_far = abs(self.value - self.reference) > allowance * self.reference
        return self.status == "ok" and is_far and abs(self.score) > score


class Trial(Structure):
    """A structure with its findings, its plan of inspections and its prices."""

    def __init__(self, row, seed):
        super().__init__(row, seed)
        self.a50, self.new_size = self.rng.uniform(2.0, 5.0), self.rng.uniform(0.7, 2.0)
        repair = self._new_sizes if row["repair"] else None
        self.policy = Policy(self._detection, repair, row["on_finding"] == "replace_all")
        self.now = 0.3 * self.horizon if row["finding"] else 0.0
        self.prices = {"campaign": 4.0, "inspection": 1.0, "repair": 7.0, "failure": 100.0}
        self.prices["discount"] = 0.8 / self.horizon

    def _detection(self, sizes):
        return stats.norm.cdf(np.log(sizes / self.a50) / np.log(2) * stats.norm.ppf(0.9))

    def _new_sizes(self, number):
        return self.new_size * lognormal(self.rng, SIZE_COV, number)

    @property
    def findings(self):
        ends, middle = ([1, 3], [2]) if self.row["copies"] else ([1], [1])
        return {
            None: [],
            "nothing": [Finding(self.now, ends)],
            "measured": [Finding(self.now, middle, True, 1.5 * self.sizes[0], 1.0)],
            "repaired": [
                Finding(0.7 * self.now, middle, True, repaired=True),
                Finding(self.now, ends[-1:]),
            ],
        }[self.row["finding"]]

    def _as_keys(self, finding):
        keys = {key: x for key, x in asdict(finding).items() if x} | {"found": finding.found}
        keys |= {key: keys[key] * MM for key in ("size", "std") if key in keys}
        if not self.row["copies"]:
            del keys["copies"]
        return keys | ({"crack": "p.crack"} if finding.found else {})

    def _simulated(self, size, times=(), inspected=None, is_given_the_findings=True):
        parts, findings = self.parts(self.physics, size), self.findings * is_given_the_findings
        return fates(parts, self.rng, self.horizon, self.policy, findings, times, inspected)

    def _every(self, interval):
        return np.arange(self.now + interval, self.horizon * (1 - 1e-9), interval)

    def _schedule(self, size, uninspected):
        """A target asks for half of what a few inspections can take off the risk."""
        kind, left = self.row["schedule"], self.horizon - self.now
        if kind == "times":
            return {"times": sorted(self.now + left * self.rng.uniform(0.05, 0.95, 3))}
        if kind == "interval":
            return {"interval": left / self.rng.uniform(2, 6)}
        if kind == "lists":
            counts = {"inspected": [1, self.row["inspected"]]} if self.row["inspected"] else {}
            return {"interval": [left / 2.5, left / 4.5]} | counts
        inspected = self._simulated(size // 3, self._every(left / 8), self.row["inspected"])
        both = uninspected.lives, inspected.lives
        if kind == "target":
            return {"target": max(np.mean([failing(x)[0] for x in both]), 1e-3)}
        period = self.horizon / PERIODS
        ends = self.horizon - period * np.arange(left // period + 1)
        worst = [max(hazard(x, end, period)[0] for end in ends) for x in both]
        return {"target_hazard": max(np.mean(worst), 1e-4), "period": period}

    def study(self, samples, schedule):
        curve = {"a50": self.a50, "a90": 2 * self.a50, "size_unit": "mm"}
        asked = {"horizon": self.horizon, "detection": curve, "samples": samples}
        optional = {
            "findings": [self._as_keys(finding) for finding in self.findings],
            "repair": self.row["repair"] and random_input(SIZE_COV, mean=self.new_size * MM),
            "on_finding": self.row["on_finding"],
            "inspected": self.row["inspected"],
            "costs": self.row["costs"] and self.prices,
        }
        asked |= {key: x for key, x in optional.items() if x} | schedule
        study = self.tables() | {"inspections": asked}
        if self.row["method"]:
            lives = ", ".join(f"{name}.{self.physics.service.life}" for name in self.names)
            cap = {"max_evaluations": 1500} if self.row["method"] == "capped" else {}
            study["outputs"] = {"first": f"min({lives})" if len(self.names) > 1 else lives}
            study["failure"] = {"output": "first", "below": self.horizon}
            study["methods"] = {"auto": cap}
        return self.in_a_table(study) if self.row["cases"] else study

    def compared(self, samples, parts):
        """With so many samples for the package, and about so many parts for the simulator.

        Where the two disagree, the simulator's own noise is ruled out by ten times the parts.
        """
        size = parts
        if self.findings or self.row["given"]:  # more, for those that are excluded
            size = int(parts * parts / 4 / max(len(self._simulated(parts // 4).lives), parts / 24))
        uninspected = self._simulated(size)
        results = cw.run_study(self.study(samples, self._schedule(size, uninspected)))
        (plan,), failures = (own_rows(results[key]) for key in ("inspections", "results"))
        self.warnings = [text for row in (plan, *failures) for text in row["warnings"]]
        found = list(self._comparisons(plan, failures, size, uninspected))
        if any(one.is_wrong(0.2, 1.96) for one in found):
            return list(self._comparisons(plan, failures, 10 * size, self._simulated(10 * size)))
        return found

    def _comparisons(self, row, failures, size, uninspected):
        for own in failures:
            unseen = uninspected
            if self.findings:
                unseen = self._simulated(size // 2, is_given_the_findings=False)
            value = own["probability"] or 0.0
            estimate = value, own["interval"] or (0.85 * value, 1.15 * value)  # FORM's allowance
            yield Comparison("failure", status_of(own), *estimate, *failing(unseen.lives))
        if row["status"] == "failed":
            yield Comparison("plan", "failed", 0.0, (0.0, 0.0), 0.0, 1.0)
            return
        (plan,) = row["outputs"].values()
        for what, value, interval, reference in self._figures(plan, size, uninspected):
            yield Comparison(what, status_of(row), value, tuple(interval), *reference)

    def _figures(self, plan, size, uninspected):
        """Each one's name, its value and interval, and the simulator's value and error."""
        (chosen,) = [x for x in plan.get("plans", ()) if x["is_chosen"]] or [None]
        count = chosen["inspected"] if self.row["schedule"] == "lists" else self.row["inspected"]
        inspected = self._simulated(size, plan["inspections"], count)
        references = {
            "without_inspections": failing(uninspected.lives),
            "with_inspections": failing(inspected.lives),
        }
        for key in sorted({"hazard", "hazard_before_inspections"} & plan.keys()):
            references[key] = hazard(inspected.lives, plan[key]["times"][-1], plan["period"])
        for key, reference in references.items():
            value, *interval = (plan[key][x][-1] for x in ("probability", "lower", "upper"))
            yield key, value, interval, reference
        if self.row["costs"]:
            yield from self._costs(plan, inspected)
            key = "cost_without_inspections"
            yield key, plan[key], plan[f"{key}_interval"], mean_of(self._bills(uninspected))
        if self.row["schedule"] == "lists":
            other = next(x for x in plan["plans"] if not x["is_chosen"])
            own = self._simulated(size, self._every(other["interval"]), other["inspected"])
            yield (
                "other plan",
                other["probability"],
                other["probability_interval"],
                failing(own.lives),
            )
            if self.row["costs"]:
                yield "other cost", other["cost"], other["cost_interval"], mean_of(self._bills(own))
        if self.findings and self.row["copies"]:
            named = {number for finding in self.findings for number in finding.copies}
            for own in plan["by_copy"]:
                number = min(own["copies"] or set(range(1, self.count + 1)) - named)
                reference = failing(uninspected.by_copy[number - 1])
                yield f"copy {number}", own["after"], own["after_interval"], reference

    def _bills(self, simulated):
        return sum(simulated.costs(self.prices).values())

    def _costs(self, plan, inspected):
        """The parts have no intervals, so each is allowed the relative error of the whole."""
        yield "cost", plan["cost"], plan["cost_interval"], mean_of(self._bills(inspected))
        for kind, bills in inspected.costs(self.prices).items():
            if kind != "failure" and bills.any():  # that one is the rest of the whole
                value = plan["cost_parts"][kind]
                interval = np.array(plan["cost_interval"]) * value / plan["cost"]
                yield f"cost of {kind}", value, interval, mean_of(bills)


def own_rows(rows):
    return [row for row in rows if row.get("id", "own") == "own"]


def status_of(row):
    """These lives are short, so traffic must grow faster than any does. That doubt is no excuse."""
    grows_fast = any("frequency_growth is" in text for text in row["warnings"])
    return "ok" if grows_fast and row["status"] == "doubtful" else row["status"]


def mean_of(values):
    """With its standard error."""
    return values.mean(), values.std() / np.sqrt(len(values))


def failing(lives):
    return share_of(np.isfinite(lives))


def share_of(fails):
    """With its standard error, which allows for one failure more."""
    if not len(fails):  # no part has lasted until then, so nothing is known
        return 0.0, 1.0
    share = fails.mean()
    return share, np.sqrt((share * (1 - share) + 1 / len(fails)) / len(fails))


def hazard(lives, end, period):
    start = end - period
    return share_of((lives[lives > start] if start > 1e-9 * period else lives) <= end)
