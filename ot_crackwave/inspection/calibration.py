"""From measured crack growth to a joint distribution of Paris's constants."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import openturns as ot
import tomli_w
from numpy.typing import ArrayLike

from ot_crackwave.errors import AccuracyWarning, CrackwaveWarning, bad_value, inside, refuse
from ot_crackwave.inspection.growth_records import GrowthRecord
from ot_crackwave.models.fatigue.crack_growth import CrackGrowth
from ot_crackwave.models.model import Model
from ot_crackwave.models.parts import first_few
from ot_crackwave.models.unit_keys import INTENSITY
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.quantities import converted
from ot_crackwave.remarks import warn_of
from ot_crackwave.results.calibration import SpecimenFit
from ot_crackwave.results.estimates import Status
from ot_crackwave.user_units import in_units_of

INPUTS = ("paris.log_coefficient", "paris.exponent")
_WIDEST_SCATTER = 20  # in the speed of growth, from the median; real tests keep within about 3
#: The factors by which a law may miss the rates: of one specimen among sound ones, and of most.
_MISS_OF_ONE, _MISS_OF_MOST = 2.0, 1.5

Specimen = tuple[ArrayLike, ArrayLike]


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """Paris's constants ln C and m as fitted to tests, with C in the model's declared units."""

    #: A row (ln C, m) for each specimen.
    constants: Reals
    #: The root mean square of each specimen's misfit in cycles, over its life.
    misfits: Reals
    #: The constants' normal distribution, with the specimens' mean and covariance, described by the
    #: parameters' paths. None for fewer than three specimens.
    distribution: ot.Distribution
    #: "doubtful" if Paris's law misses a specimen's rates; `warnings` says why.
    status: Status = "ok"
    warnings: tuple[str, ...] = ()
    #: Each specimen's fit, with its measured rates against the range of K.
    specimens: tuple[SpecimenFit, ...] = ()
    #: The units of the growth and of K, in the constants.
    units: tuple[str, str] = ("m", INTENSITY)
    #: The ranges of K (Pa m^0.5) between which readings were fitted, if not all were.
    window: tuple[float, float] | None = None

    def to_toml(self) -> str:
        """The fit as a study's [inputs] and [correlation]; with no scatter, as a model's table."""
        if (law := self.distribution) is None:
            logarithm, exponent = self.constants.mean(axis=0)
            keys = {
                "coefficient": float(f"{np.exp(logarithm):.8g}"),
                "exponent": float(f"{exponent:.8g}"),
            }
            units = dict(zip(("length_unit", "intensity_unit"), self.units, strict=True))
            return tomli_w.dumps({"model": {"paris": keys | units}})
        lines = [
            f'"{path}" = {{ distribution = "Normal", mean = {mean:.8g}, std = {std:.8g} }}'
            for path, mean, std in zip(
                INPUTS, law.getMean(), law.getStandardDeviation(), strict=True
            )
        ]
        pair = f'pairs = [["{INPUTS[0]}", "{INPUTS[1]}", {law.getCorrelation()[0, 1]:.12g}]]'
        return "\n".join(["[inputs]", *lines, "", "[correlation]", pair, ""])


def calibrate_paris(
    model: Model,
    specimens: Sequence[Specimen] | Mapping[str, Specimen],
    window: Sequence[float | str] | None = None,
) -> Calibration:
    """The joint distribution of Paris's constants, from each specimen's least squares on cycles.

    Args:
        model: A `CrackGrowth` that gives the tests' geometry and stress, and the units of C.
        specimens: Pairs of sizes (m) and the cycles to reach each; perhaps by name.
        window: The least and the greatest range of K to fit, in Pa m^0.5 or as text with a unit.

    Returns:
        Each specimen's `constants` ln C and m, and from three specimens on their normal
        `distribution`. The `status` is doubtful if Paris's law misses the measured rates.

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
    found, remarks = calibrated(model, specimens, window)
    warn_of(remarks)
    return found


def calibrated(
    model: Model,
    specimens: Sequence[Specimen] | Mapping[str, Specimen],
    window: Sequence[float | str] | None,
) -> tuple[Calibration, list[CrackwaveWarning]]:
    """The calibration with its warnings, the doubts first."""
    if not isinstance(model, CrackGrowth) or not model.paris or model.paris.threshold is not None:
        raise refuse("model", "must be of kind crack_growth, by paris with no threshold")
    if model.paris.lower_stage or "final_length" in model.output_units:
        raise refuse("model", "must have one stage of growth, and a crack through the thickness")
    if not len(specimens):
        raise refuse("specimens", "needs at least one specimen")
    named = specimens.items() if isinstance(specimens, Mapping) else enumerate(specimens)
    ends, records, remarks = _ends_of(window), {}, []
    with in_units_of({"unit": model.paris.intensity_unit}):
        for name, specimen in named:
            sizes, cycles = (np.array(x, float) for x in specimen)
            with inside(f"specimens.{name}"):
                records[str(name)] = GrowthRecord(model, sizes, cycles, ends)
        usual = np.median([record.factor_missed for record in records.values()])
        for name, record in records.items():
            own = record.remarks(_MISS_OF_MOST if usual > _MISS_OF_MOST else _MISS_OF_ONE)
            remarks += [type(x)(f"the specimen {name} {x}") for x in own]
    _check_speeds_agree({name: _speed(record) for name, record in records.items()})
    lines = np.array([record.line for record in records.values()])
    means = dict(zip(INPUTS, lines.mean(axis=0).tolist(), strict=False))
    remarks += [
        AccuracyWarning(f"by the fitted constants, {slip}")
        for slip in model.paris.model_copy(update=_as_keys(means)).all_slips("paris")
    ]
    if len(lines) == 2 and np.ptp(lines[:, 1]) < 1e-4:
        remarks.append(
            AccuracyWarning(
                "the two specimens have one exponent, as one test's cycles and times would"
            )
        )
    doubts = first_few(str(x) for x in remarks if isinstance(x, AccuracyWarning))
    notes = first_few(str(x) for x in remarks if not isinstance(x, AccuracyWarning))
    found = Calibration(
        constants=lines[:, :2],
        misfits=lines[:, 2],
        distribution=_joint_law(lines[:, :2]) if len(lines) > 2 else None,
        status="doubtful" if doubts else "ok",
        warnings=(*doubts, *notes),
        specimens=tuple(record.summary(name) for name, record in records.items()),
        units=(str(model.paris.length_unit), str(model.paris.intensity_unit)),
        window=ends,
    )
    return found, [*map(AccuracyWarning, doubts), *map(CrackwaveWarning, notes)]


def _as_keys(means: Mapping[str, float]) -> dict[str, float | None]:
    return {"coefficient": None, **{path.removeprefix("paris."): x for path, x in means.items()}}


def _ends_of(window: Sequence[float | str] | None) -> tuple[float, float] | None:
    if window is None:
        return None
    with inside("window"):
        ends = [converted(end, INTENSITY) for end in window]
    match ends:
        case [float() | int() as low, float() | int() as high] if 0 <= low < high:
            return low, high
    raise bad_value("window", list(window), "must be two ranges of K, the lower first")


def _joint_law(constants: Reals) -> ot.Distribution:
    std = constants.std(axis=0, ddof=1)
    if std.min() < 1e-6 or abs(correlation := np.corrcoef(constants.T)[0, 1]) > 1 - 1e-10:
        raise refuse(
            "specimens",
            "their constants do not scatter in two directions, so no joint distribution fits",
        )
    law = ot.Normal(
        constants.mean(axis=0), std, ot.CorrelationMatrix([[1, correlation], [correlation, 1]])
    )
    law.setDescription(INPUTS)
    return ot.Distribution(law)


def _speed(record: GrowthRecord) -> float:
    """Whatever the span of sizes, this is about constant for an exponent near 3."""
    sizes, cycles = record.sizes[record.used], record.cycles[record.used]
    return float((sizes[0] ** -0.5 - sizes[-1] ** -0.5) / np.ptp(cycles))


def _check_speeds_agree(speeds: Mapping[str, float]) -> None:
    usual = np.median(list(speeds.values()))
    for name, speed in speeds.items():
        if (ratio := max(speed / usual, usual / speed)) > _WIDEST_SCATTER:
            raise refuse(
                f"specimens.{name}",
                f"grows at a rate {ratio:,.0f} times apart from the others'; leave it out, unless "
                "it holds cycles of the same test",
            )
