"""How far a theory's reflection from an edge crack is from that in a plane-stress mesh.

A real crack couples stretching with bending, and so turns part of each wave into the other kind;
a spring does not. `benchmarks/reflection.py` measures the errors, which are tabulated here.
"""

import numpy as np

from ot_crackwave.mechanics.waves.member import WaveMember
from ot_crackwave.models.waves.geometry import MemberGeometry
from ot_crackwave.numerics.arrays import Reals

DEPTHS = (0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8)
#: In cycles while sound crosses the height. A beam's end at 0.3, where its second wave begins.
FREQUENCIES = (0.002, 0.01, 0.03, 0.06, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4)

_ELEMENTARY = (
    (1, 2, 2, 2, 3, 5, 8, 14, 25, 54, 198),
    (2, 3, 4, 5, 6, 7, 10, 13, 20, 41, 143),
    (3, 6, 9, 13, 17, 20, 22, 23, 22, 38, 104),
    (5, 12, 22, 32, 41, 49, 52, 51, 44, 72, 138),
    (10, 24, 45, 66, 82, 90, 87, 78, 62, 98, 149),
    (20, 48, 87, 115, 121, 110, 92, 75, 57, 89, 116),
    (38, 94, 146, 145, 119, 92, 71, 55, 43, 66, 72),
    (204, 236, 135, 85, 57, 40, 30, 23, 19, 23, 9),
)
_EULER_BERNOULLI = (
    (0, -1, -3, -6, -9, -13, -16, -20, -23),
    (-1, -1, -3, -5, -7, -10, -13, -16, -20),
    (-2, -2, -3, -3, -3, -3, -4, -6, -12),
    (-3, -3, -1, 1, 4, 9, 14, 18, 15),
    (-4, -2, 2, 8, 18, 32, 49, 71, 99),
    (-3, 0, 8, 20, 39, 71, 117, 137, -22),
    (-1, 5, 18, 38, 72, 136, 140, 13, 11),
    (6, 22, 52, 109, 199, 41, -13, -16, 21),
)
_TIMOSHENKO = (
    (0, -1, -3, -7, -13, -20, -27, -34, -40),
    (-1, -1, -3, -6, -11, -17, -23, -29, -36),
    (-2, -2, -3, -4, -6, -9, -12, -16, -20),
    (-3, -3, -2, 0, 2, 5, 8, 13, 19),
    (-4, -2, 1, 7, 16, 29, 47, 74, 131),
    (-3, 0, 8, 19, 37, 69, 120, 154, -2),
    (-1, 4, 17, 37, 71, 137, 148, 25, 44),
    (6, 22, 52, 109, 200, 44, -9, -5, 59),
)
#: In per cent, by depth and frequency. Love's rod reflects within 3 % as the elementary one does.
ERRORS = {
    "elementary": _ELEMENTARY,
    "love": _ELEMENTARY,
    "euler_bernoulli": _EULER_BERNOULLI,
    "timoshenko": _TIMOSHENKO,
}
_FINE_DEPTHS = np.linspace(DEPTHS[0], DEPTHS[-1], 76)


def _worst_so_far(theory: str, depth: Reals, frequency: Reals) -> Reals:
    """Interpolated here, since importing SciPy's interpolators would slow every run's start."""
    # An error that has grown large and then passes through zero is small there only by chance.
    table = np.maximum.accumulate(np.abs(ERRORS[theory]) / 100, axis=1)
    roots = np.sqrt([0, *FREQUENCIES[: table.shape[1]]])  # errors first grow as these do
    worst = np.zeros((1, 1))
    for row, weights in zip(table, np.eye(len(DEPTHS)), strict=True):
        along = np.interp(np.sqrt(frequency), roots, [0, *row])
        worst = worst + np.interp(depth, DEPTHS, weights) * along
    return worst


def reflection_errors(
    geometry: MemberGeometry, member: WaveMember, hertz: Reals | float
) -> list[Reals]:
    """For each crack, a column of the greatest relative error up to that frequency.

    A crack is judged as the one in a rectangle that has the same flexibility over height.
    """
    flexibilities = geometry.construction.loading.flexibility(_FINE_DEPTHS)
    slownesses = np.sqrt(geometry.pieces["density"] / geometry.pieces["young_modulus"])
    errors = []
    for position, compliance in zip(
        member.crack_positions.T[..., None], member.crack_compliances.T[..., None], strict=True
    ):
        height = geometry.height_at(position)
        flexibility = np.abs(compliance * geometry.rigidity_at(position)) / height
        piece = (member.joints < position).sum(axis=1, keepdims=True)
        frequency = hertz * height * np.take_along_axis(slownesses, piece, axis=1)
        # Beyond the deepest crack, by similarity: the flexibility times the wavenumber of the
        # other kind of wave, which in a rod is bending and goes as the frequency's root.
        excess = np.maximum(flexibility / flexibilities[-1], 1) ** (2 / member.theory.order)
        depth = np.interp(flexibility, flexibilities, _FINE_DEPTHS)
        worst = _worst_so_far(geometry.construction.theory, depth, frequency * excess)
        errors.append(np.where(flexibility > 0, worst, 0))
    return errors
