"""The posterior of a crack, as plain numbers."""

from dataclasses import dataclass

from ot_crackwave.released import keep_released_names
from ot_crackwave.results.estimates import Status
from ot_crackwave.results.fits import Masses
from ot_crackwave.results.plain import optional

#: Up to this probability of no crack, there is taken to be one.
EVIDENT = 0.05


@dataclass(frozen=True, kw_only=True)
class Credible:
    median: float
    #: At 95 %.
    interval: list[float]


@dataclass(frozen=True, kw_only=True)
class Marginal(Credible):
    histogram: Masses


@dataclass(frozen=True, kw_only=True)
class Place:
    """One of the separate stretches where the crack may be."""

    probability: float
    position: Credible
    depth_ratio: Credible
    has_mirror: bool
    #: In a frame.
    member: str | None = optional()


@dataclass(frozen=True, kw_only=True)
class Inferred(Credible):
    """An unknown other than a crack."""

    unit: str


@dataclass(frozen=True, kw_only=True)
class MeasuredPeaks:
    """A measured frequency response, thinned for drawing, and its resonances (Hz)."""

    frequencies: list[float]
    magnitudes: list[float]
    used: list[float]
    #: The peaks that match no mode of the model.
    unused: list[float]


@dataclass(frozen=True, kw_only=True)
class Convergence:
    r_hat: float
    effective_draws: float
    chains: int


@dataclass(frozen=True, kw_only=True)
class ModalFit:
    quantity: str
    unit: str
    modes: list[int]
    measured: list[float]
    fitted: list[float]
    noise: float
    common_factor: float | None = optional()
    peaks: MeasuredPeaks | None = optional()


@dataclass(frozen=True, kw_only=True)
class SensorFit:
    quantity: str
    measured: list[float]
    fitted: list[float]
    noise: float
    gain: float


@dataclass(frozen=True, kw_only=True)
class SignalFit:
    quantity: str
    times: list[float]
    measured: list[float]
    fitted: list[float]
    noise: float
    gain: float
    #: These two are there if they were unknowns.
    speed_factor: float | None = optional()
    delay: float | None = optional()
    #: Each named sensor's. The fields above then repeat the first.
    sensors: dict[str, SensorFit] | None = optional()


@dataclass(frozen=True, kw_only=True)
class FoundCrack:
    """The fields of the public `Identification`, which explains them."""

    status: Status
    crack: str
    no_crack_probability: float
    log10_bayes_factor: float
    estimates: dict[str, Marginal]
    solutions: list[Place]
    rank_correlation: float
    convergence: Convergence
    fit: ModalFit | SignalFit
    warnings: list[str]
    assumptions: list[str] | None = optional()
    unknowns: dict[str, Inferred] | None = optional()
    member: str | None = optional()
    count_probabilities: list[float] | None = optional()
    pair: list[Place] | None = optional()

    @property
    def is_evident(self) -> bool:
        return self.no_crack_probability <= EVIDENT


keep_released_names(__name__)
