"""Which copies of a structure are alike: in what was found in them, and in when they are seen."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ot_crackwave.inspection.planning.cracks import CrackSet
from ot_crackwave.inspection.planning.evidence import Evidence
from ot_crackwave.inspection.planning.schedule import Campaigns
from ot_crackwave.numerics.arrays import Numbers


@dataclass(frozen=True)
class InspectionHistory:
    """The copies that have the same findings."""

    evidence: Evidence
    cracks: CrackSet
    count: int
    #: The copies' numbers, from 1; None for all those that no finding names.
    numbers: Sequence[int] | None


def alike_in_findings(
    evidence: Evidence, count: int
) -> list[tuple[Evidence, int, list[int] | None]]:
    """Each set's findings, count and numbers. The first has no findings, and may have no copies."""
    of_all, by_copy = list[int](), dict[int, list[int]]()
    for place, look in enumerate(evidence.looks):
        copies = look.finding.copies
        if isinstance(copies, str):
            of_all.append(place)
            continue
        for number in copies:
            by_copy.setdefault(number, []).append(place)

    def what_was_seen(places: Sequence[int]) -> tuple[object, ...]:
        looks = [evidence.looks[place] for place in places]
        return tuple((look.finding.what_was_seen, repr(look.pod_curve)) for look in looks)

    named: dict[tuple[object, ...], tuple[list[int], list[int]]] = {}
    for number, places in sorted(by_copy.items()):
        places = sorted(of_all + places)
        named.setdefault(what_was_seen(places), (places, []))[1].append(number)
    rest = count - len(by_copy)
    found: list[tuple[Evidence, int, list[int] | None]] = [
        (evidence.only([]), 0 if of_all else rest, None)
    ]
    found += [(evidence.only(of_all), rest, None)] if of_all and rest else []
    return found + [(evidence.only(x), len(numbers), numbers) for x, numbers in named.values()]


def rotas(
    histories: Sequence[InspectionHistory], campaigns: Campaigns
) -> list[list[tuple[Numbers, int]]]:
    """For each history: the sets of campaigns that its copies are in, each with how many are.

    Campaigns take the next copies in turn, so there is at most one more set than campaigns.
    """
    count = sum(history.count for history in histories)
    inspected = campaigns.inspected or count
    firsts = np.arange(len(campaigns.times) + 1) * inspected % count
    starts = np.unique(firsts)
    takes = [np.flatnonzero((start - firsts[:-1]) % count < inspected) for start in starts]
    named = [
        Counter((np.searchsorted(starts, np.array(x.numbers or (), int) - 1, "right") - 1).tolist())
        for x in histories
    ]
    rest = Counter(dict(enumerate(np.diff(starts, append=count).tolist()))) - sum(named, Counter())
    each = [own or (rest if x.count else {}) for x, own in zip(histories, named, strict=True)]
    return [[(takes[run], copies) for run, copies in own.items()] for own in each]
