"""Growth laws of two stages whose scatter is given for only one of them, or twice."""

from collections.abc import Collection, Iterator
from contextlib import suppress

import numpy as np

from ot_crackwave.errors import AccuracyWarning, AnalysisError, CrackwaveWarning, InputError
from ot_crackwave.models.evaluation import Evaluator
from ot_crackwave.models.fatigue.growing import lives_among
from ot_crackwave.models.model import Model
from ot_crackwave.remarks import collected_warnings

_OF_A_LINE = ("coefficient", "log_coefficient", "exponent")
_MATTERS = 0.1  # the share of a life that is spent in a stage


def slips_of_stages(model: Model, inputs: Collection[str]) -> Iterator[CrackwaveWarning]:
    given = {*map(model.full_path, inputs)}
    varied = given | {*map(model.full_path, getattr(model, "links", ()))}
    for slot in (x for x in model.slots() if x.name == "exponent"):
        upper, lower = slot.prefix, f"{slot.prefix}.lower_stage"
        if f"{upper}.scatter.score" in given and {f"{upper}.{x}" for x in _OF_A_LINE[:2]} & given:
            yield AccuracyWarning(
                f"the coefficient of {upper} is random twice, by its scatter and by [inputs]; "
                "keep one"
            )
        if getattr(slot.part, "lower_stage", None) is None:
            continue
        keys = (*_OF_A_LINE, "scatter.score")
        random = [x for x in (upper, lower) if any(f"{x}.{key}" in given for key in keys)]
        fixed = [x for x in (upper, lower) if not any(f"{x}.{key}" in varied for key in keys)]
        if random and fixed:
            share = _share_of(model, fixed[0])
            spent = f", though {share:.0%} of the nominal life is spent there" * (share > _MATTERS)
            yield (CrackwaveWarning if share <= _MATTERS else AccuracyWarning)(
                f"only one stage of {upper} is random: the "
                f"{'upper' if upper in fixed else 'lower'} "
                f"one is fixed{spent}; make {fixed[0]}.log_coefficient random too, or give named "
                "constants scatter = true"
            )


def _share_of(model: Model, stage: str) -> float:
    """A stage's share of the nominal life, by the life's slope against its coefficient; or NaN."""
    path, step = f"{stage}.log_coefficient", 0.1
    with suppress(InputError, AnalysisError), collected_warnings(), np.errstate(all="ignore"):
        points = (model.parameters[path].value or 0) + np.array([[0], [step]])
        lives = Evaluator(model, [path], lives_among(model.output_units))(points)
        return float(np.clip(np.log(lives[0] / lives[1]).max() / step, 0, 1))
    return np.nan
