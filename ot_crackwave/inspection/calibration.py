"""From measured crack growth to a joint law of Paris's constants."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import openturns as ot
import scipy
from numpy.typing import ArrayLike

from ot_crackwave.errors import bad_value, inside, refuse
from ot_crackwave.mechanics.fatigue.crack import FatigueCrack
from ot_crackwave.mechanics.fatigue.endings import Ending
from ot_crackwave.mechanics.fracture.profile import StressProfile
from ot_crackwave.models.fatigue.crack_growth import CrackGrowth
from ot_crackwave.models.fatigue.cracks import check_in_range
from ot_crackwave.models.model import Model
from ot_crackwave.numerics.arrays import Reals

INPUTS = ("paris.log_coefficient", "paris.exponent")
_EXPONENTS = (0.2, 15.0)
_WIDEST_SCATTER = 20  # in the speed of growth, from the median; real tests keep within about 3

Specimen = tuple[ArrayLike, ArrayLike]


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """ln C and m, with C in the units that the model declares."""

    #: A row (ln C, m) for each specimen.
    constants: Reals
    #: The root mean square of each specimen's misfit in cycles, over its life.
    misfits: Reals
    #: Normal, with the specimens' mean and covariance, and described by the parameters' paths.
    distribution: ot.Distribution

    def to_toml(self) -> str:
        """The law as the [inputs] and [correlation] of a study file."""
        law = self.distribution
        lines = [
            f'"{path}" = {{ distribution = "Normal", mean = {mean:.8g}, std = {std:.8g} }}'
            for path, mean, std in zip(
                INPUTS, law.getMean(), law.getStandardDeviation(), strict=True
            )
        ]
        pair = f'pairs = [["{INPUTS[0]}", "{INPUTS[1]}", {law.getCorrelation()[0, 1]:.12g}]]'
        return "\n".join(["[inputs]", *lines, "", "[correlation]", pair, ""])


def calibrate_paris(
    model: Model, specimens: Sequence[Specimen] | Mapping[str, Specimen]
) -> Calibration:
    """A joint law of Paris's constants, from fits to each specimen by least squares on cycles.

    Args:
        model: A `CrackGrowth` that gives the tests' geometry and stress, and the units of C.
        specimens: Three or more pairs of sizes (m) and the cycles to reach each; perhaps by name.

    Returns:
        Each specimen's `constants` ln C and m, and their normal `distribution`.

    Example:
        >>> steel = cw.Paris(coefficient=1e-11, exponent=3, length_unit="m",
        ...                  intensity_unit="MPa sqrt(m)")
        >>> plate = cw.CrackGrowth(geometry="constant", initial_crack=0.001, critical_crack=0.01,
        ...                        stress_range=100e6, paris=steel)
        >>> sizes = [0.001, 0.002, 0.004, 0.008]
        >>> cycles = [[0, 33e4, 57e4, 73e4], [0, 40e4, 66e4, 84e4], [0, 29e4, 52e4, 66e4]]
        >>> found = cw.calibrate_paris(plate, [(sizes, own) for own in cycles])
        >>> round(found.distribution.getMean()[1], 1)
        3.0
    """
    if not isinstance(model, CrackGrowth) or not model.paris or model.paris.threshold is not None:
        raise refuse("model", "must be of kind crack_growth, by paris with no threshold")
    if model.paris.lower_stage or "final_length" in model.output_units:
        raise refuse("model", "must have one stage of growth, and a crack through the thickness")
    if len(specimens) < 3:
        raise refuse("specimens", "a joint law needs at least three")
    named = specimens.items() if isinstance(specimens, Mapping) else enumerate(specimens)
    fits, speeds = [], {}
    for name, specimen in named:
        sizes, cycles = (np.array(x, float) for x in specimen)
        with inside(f"specimens.{name}"):
            fits.append(_fit(model, sizes, cycles))
        # Whatever the span of sizes, this is about constant for an exponent near 3.
        speeds[str(name)] = (sizes[0] ** -0.5 - sizes[-1] ** -0.5) / np.ptp(cycles)
    _check_speeds_agree(speeds)
    constants, misfits = np.array(fits)[:, :2], np.array(fits)[:, 2]
    std = constants.std(axis=0, ddof=1)
    if std.min() < 1e-6 or abs(correlation := np.corrcoef(constants.T)[0, 1]) > 1 - 1e-10:
        raise refuse(
            "specimens", "their constants do not scatter in two directions, so no joint law fits"
        )
    law = ot.Normal(
        constants.mean(axis=0), std, ot.CorrelationMatrix([[1, correlation], [correlation, 1]])
    )
    law.setDescription(INPUTS)
    return Calibration(constants=constants, misfits=misfits, distribution=ot.Distribution(law))


def _check_speeds_agree(speeds: Mapping[str, float]) -> None:
    usual = np.median(list(speeds.values()))
    for name, speed in speeds.items():
        if (ratio := max(speed / usual, usual / speed)) > _WIDEST_SCATTER:
            raise refuse(
                f"specimens.{name}",
                f"grows at a rate {ratio:,.0f} times apart from the others'; leave it out, unless "
                "it holds cycles of the same test",
            )


def _fit(model: CrackGrowth, sizes: Reals, cycles: Reals) -> tuple[float, float, float]:
    if sizes.ndim != 1 or sizes.shape != cycles.shape or len(sizes) < 3:
        raise refuse("", "needs three or more sizes, and as many counts of cycles")
    if not (np.isfinite([sizes, cycles]).all() and sizes[0] > 0 and sizes[-1] > sizes[0]):
        raise refuse("", "its sizes must be finite and above 0, and must grow")
    if (np.diff(cycles) < 0).any() or cycles[-1] == cycles[0]:
        raise bad_value("cycles", float(cycles[np.argmin(np.diff(cycles)) + 1]), "must ascend")
    grower = model.crack()
    values = model.nominal_values() | {"paris.log_coefficient": np.zeros((1, 1))}
    shape = model.shape_at(values)
    check_in_range("sizes", sizes, shape)
    to_each_size = Ending(shape, StressProfile.nominal(), critical_size=sizes[:, None])
    load = grower.cycles(values, grower.law_at(values))
    life = cycles[-1] - cycles[0]
    elapsed = (cycles - cycles[0]) / life

    def fitted(exponent: float) -> tuple[float, float]:
        """The misfit and ln C. Cycles go as 1 / C, so only the exponent needs a search."""
        law = grower.law_at(values | {"paris.exponent": np.array([[exponent]])})
        curve = FatigueCrack.of(to_each_size, law, load).grow(shape.start(sizes[:1, None]))
        at_unit_coefficient = load.count_by(curve.lives)[:, 0]
        factor = at_unit_coefficient @ elapsed / (at_unit_coefficient @ at_unit_coefficient)
        misfit = np.sqrt(np.mean((factor * at_unit_coefficient - elapsed) ** 2))
        return float(misfit), -float(np.log(factor * life))

    exponent = scipy.optimize.minimize_scalar(
        lambda m: fitted(m)[0] ** 2, bounds=_EXPONENTS, options={"xatol": 1e-9}
    ).x
    if not 1.01 * _EXPONENTS[0] < exponent < 0.99 * _EXPONENTS[1]:
        raise refuse(
            "",
            f"does not follow Paris's law with an exponent between {_EXPONENTS[0]} and "
            f"{_EXPONENTS[1]:g}",
        )
    misfit, logarithm = fitted(exponent)
    return logarithm, float(exponent), misfit
