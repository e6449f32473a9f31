"""What a plan's sample tells of the inputs, and what findings in some copies tell of the rest."""

from collections.abc import Iterator, Sequence

import numpy as np

from ot_crackwave.inspection.planning.fleet import Fleet
from ot_crackwave.inspection.planning.histories import InspectionHistory
from ot_crackwave.inspection.planning.population import Population
from ot_crackwave.inspection.planning.schedule import Campaigns
from ot_crackwave.inspection.planning.sums import LessonSums, Totals
from ot_crackwave.models.model import Model
from ot_crackwave.numerics.arrays import TINY, Reals, rows_at_once
from ot_crackwave.reliability.answer import Failures
from ot_crackwave.reliability.drivers import among_failures
from ot_crackwave.results.drivers import Drivers
from ot_crackwave.results.plans import CopyRisk, SharedInput

_MOST_POINTS = 20_000


def drivers_of_a_plan(fleet: Fleet, campaigns: Campaigns, population: Population) -> Drivers | None:
    """The inputs that set apart the parts which fail; among copies, the one that fails first."""
    space, question = population.space, fleet.question
    values, usual, failing = fleet.variables(campaigns)

    def sample(weights: Reals) -> Failures:
        rows, found = np.flatnonzero(weights > 0), Failures()
        rows = rows[:: len(rows) // rows_at_once(space.dimension, _MOST_POINTS) + 1]
        found.add(values[rows, : space.dimension], weights[rows], are_standard=False)
        return found

    is_given = bool(question.asked.findings or population.known)
    names = list(space.distribution.getDescription())
    return among_failures(sample(failing), space, names, sample(usual) if is_given else None)


def copy_risks(
    histories: Sequence[InspectionHistory], sums: LessonSums, totals: Totals
) -> Iterator[CopyRisk]:
    means, errors = totals.estimates(sums.after)
    for history, mean, error in zip(histories, means.tolist(), errors.tolist(), strict=True):
        if history.count:
            yield CopyRisk(
                copies=None if history.numbers is None else list(history.numbers),
                count=history.count,
                was_inspected=bool(history.evidence.looks),
                before=float(sums.before[0] / (sums.before[1] + TINY)),
                after=mean,
                after_interval=[max(mean - error, 0.0), min(mean + error + totals.unseen, 1.0)],
            )


def shared_inputs(model: Model, paths: Sequence[str], sums: LessonSums) -> dict[str, SharedInput]:
    weights, firsts, seconds = np.moveaxis(sums.moments, 2, 0)
    means = firsts / (weights + TINY)
    stds = np.sqrt(np.maximum(seconds / (weights + TINY) - means**2, 0))
    return {
        path: SharedInput(
            unit=model.parameters[path].unit,
            mean_before=float(means[0, place]),
            std_before=float(stds[0, place]),
            mean_after=float(means[1, place]),
            std_after=float(stds[1, place]),
        )
        for place, path in enumerate(paths)
    }
