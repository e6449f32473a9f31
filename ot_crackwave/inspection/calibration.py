"""From measured crack growth to a joint law of Paris's constants."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import openturns as ot
import scipy
from numpy.typing import ArrayLike

from ot_crackwave.errors import bad_value, inside, refuse
from ot_crackwave.mechanics.arrays import Reals
from ot_crackwave.mechanics.fatigue.growth import cycles_to
from ot_crackwave.models.base import Model
from ot_crackwave.models.crack_growth import CrackGrowth, GrowthKernel
from ot_crackwave.models.growing import check_in_range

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
    """Fit Paris's law to each specimen's (sizes in metres, cycles), by least squares on cycles.

    `model` gives the tests' geometry and stress, and the coefficient's units. Specimens may be
    given by name.
    """
    if not isinstance(model, CrackGrowth) or model.paris.threshold is not None:
        raise refuse("model", "must be of kind crack_growth, with no threshold")
    if len(specimens) < 3:
        raise refuse("specimens", "a joint law needs at least three")
    fits, speeds = [], {}
    for name, specimen in (
        specimens.items() if isinstance(specimens, Mapping) else enumerate(specimens)
    ):
        sizes, cycles = (np.array(x, float) for x in specimen)
        with inside(f"specimens.{name}"):
            fits.append(_fit(model, sizes, cycles))
        # Whatever the span of sizes, this is about constant for an exponent near 3.
        speeds[name] = (sizes[0] ** -0.5 - sizes[-1] ** -0.5) / np.ptp(cycles)
    for name, speed in speeds.items():
        if (ratio := np.exp(abs(np.log(speed / np.median([*speeds.values()]))))) > _WIDEST_SCATTER:
            raise refuse(
                f"specimens.{name}",
                f"grows at a rate {ratio:,.0f} times apart from the others'; leave it out, unless "
                "it holds cycles of the same test",
            )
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


def _fit(model: CrackGrowth, sizes: Reals, cycles: Reals) -> tuple[float, float, float]:
    if sizes.ndim != 1 or sizes.shape != cycles.shape or len(sizes) < 3:
        raise refuse("", "needs three or more sizes, and as many counts of cycles")
    if not (np.isfinite([sizes, cycles]).all() and sizes[0] > 0 and sizes[-1] > sizes[0]):
        raise refuse("", "its sizes must be finite and above 0, and must grow")
    if (np.diff(cycles) < 0).any() or cycles[-1] == cycles[0]:
        raise bad_value("cycles", float(cycles[np.argmin(np.diff(cycles)) + 1]), "must ascend")
    values = model._given() | {"paris.log_coefficient": np.zeros((1, 1))}
    geometry, ranges = model._geometry(values), GrowthKernel(model, []).loading(values)[0]
    check_in_range("sizes", sizes, geometry)
    elapsed = (cycles - cycles[0]) / (cycles[-1] - cycles[0])

    def fitted(exponent: float) -> tuple[float, float]:
        """The cycles are proportional to 1 / C, so only the exponent needs a search."""
        law = model.paris._law(values | {"paris.exponent": np.array([[exponent]])}, "paris")
        shape = cycles_to(law, geometry, ranges, sizes[:1, None], sizes[:, None], panels=2)[1][
            :, -1
        ]
        factor = shape @ elapsed / (shape @ shape)
        return float(np.sqrt(np.mean((factor * shape - elapsed) ** 2))), -float(
            np.log(factor * (cycles[-1] - cycles[0]))
        )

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
