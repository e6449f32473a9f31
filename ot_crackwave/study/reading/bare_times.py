"""Times that can hardly be meant: bare ones that are negligible beside the lives, and dates."""

import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress

import numpy as np

from ot_crackwave.errors import AnalysisError, InputError
from ot_crackwave.models.evaluation import Evaluator
from ot_crackwave.models.fatigue.growing import lives_among
from ot_crackwave.models.plausibility import Implied, judged
from ot_crackwave.remarks import collected_warnings
from ot_crackwave.statistics.runtime import seeded
from ot_crackwave.statistics.standard.space import StandardSpace
from ot_crackwave.study.reading.case import Case

#: By the lives' unit, the bare numbers that could be hours, years or millions of cycles.
_SUSPECT = {"s": (0, 1e6), "-": (1, 1e3)}
_IN_SERVICE = r"^models?\.(.*\.)?(stages\..*\.start|initiation_time|service_life|service_distance)$"
_A_DATE = re.compile(r"\s*((?:19|20|21)\d\d(?:\.\d*)?)\s*(?:years?|yrs?|y|a)\s*")
_SAMPLES, _SHORT = 200, 0.05  # the quantile of the lives that counts as short
_UNENDING = 1e7  # stands for the life where none ends


def lives_given(case: Case, bare: Collection[str]) -> dict[str, list[str]]:
    """The paths of the study's times and other lives, each with the outputs that it is held to.

    `bare` has the paths of the numbers that were not text.
    """
    units = case.model.output_units
    lives = lives_among(units)
    counts = [name for name in units if name.rpartition(".")[2] == "cycles"]
    asked = {"inspections.horizon": lives}
    asked |= {
        path: [output]
        for path, output in case.threshold_paths.items()
        if output in (*lives, *counts) and path.endswith(".below")
    }
    asked |= {path: [x] for path, x in case.given_paths.items() if x in (*lives, *counts)}
    if (curve := case.file.failure_curve) and curve.times:
        asked[f"failure_curve.times.{np.argmax(curve.times)}"] = list(curve.outputs or lives)
    if (bands := case.file.bands) and bands.times:
        asked[f"bands.times.{np.argmax(bands.times)}"] = lives
    asked |= {path: lives for path in bare if re.search(_IN_SERVICE, path)}
    return asked


def calendar_years(texts: Iterable[tuple[str, str]]) -> Iterator[str]:
    """`texts` are the study's, each after its path. A round 2000 years may be a vault's life."""
    for path, text in texts:
        if (found := _A_DATE.fullmatch(text)) and float(found[1]) % 100 and path != "title":
            yield (
                f'{path} = "{text}" looks like a year of the calendar; give the time since the '
                "start of service, and if this is meant, write it in days"
            )


def negligible_times(case: Case, bare: Mapping[str, float]) -> Iterator[str]:
    """`bare` holds the numbers of the study that were not text, by path."""
    units, asked = case.model.output_units, lives_given(case, bare)
    for path, outputs in asked.items():
        if path not in bare or not outputs or case.model.is_costly:
            continue
        least, most = _SUSPECT.get(unit := units[outputs[0]], (0, 0))
        if least < bare[path] <= most:
            words = (
                f"{path} = {bare[path]:g} has no unit, and so is in "
                f"{'seconds' if unit == 's' else 'cycles'}"
            )
            yield from map(str, judged(_against_the_lives(case, outputs, bare[path], words)))


def _against_the_lives(case: Case, outputs: list[str], time: float, words: str) -> list[Implied]:
    """A sample is drawn only if the nominal life gives cause."""

    def against(life: float) -> Implied:
        return Implied(
            "time over life", time / (_UNENDING if math.isinf(life) else life or time), words
        )

    with suppress(InputError, AnalysisError), collected_warnings(), seeded(0):  # a run says those
        nominal = against(min(case.model.evaluate(outputs).values()))
        if not (nominal.side and case.marginals):
            return [nominal]
        points = StandardSpace(case.distribution).draw(_SAMPLES)
        lives = Evaluator(case.model, list(case.marginals), outputs)(points).min(axis=1)
        lives = np.sort(lives[lives > 0])
        return [against(lives[int(_SHORT * len(lives))])] if len(lives) else []
    return []
