"""The real and imaginary parts of many members' responses on one grid."""

from collections.abc import Hashable
from functools import partial

from ot_crackwave.mechanics.waves.member import WaveMember
from ot_crackwave.mechanics.waves.sweeps import Response, Sweeps, Terms
from ot_crackwave.numerics.arrays import Numbers
from ot_crackwave.numerics.small_matrices import Entry

_WORTH_COMPILING = 8  # samples


def _parts(is_an_echo: bool, response: Response, is_cracked: Entry) -> list[Entry]:
    found = (response(True) - response(False)) * is_cracked if is_an_echo else response(True)
    return [found.real, found.imag]


class SampledReceptance:
    """A sample's receptances.

    `omega` ascends in magnitude. An echo is the receptance less that of the intact member.
    """

    def __init__(self, omega: Numbers, is_an_echo: bool = False) -> None:
        self.omega, self.is_an_echo = omega, is_an_echo
        self._sweeps: dict[Hashable, Sweeps] = {}

    def of(self, member: WaveMember, may_compile: bool = True) -> Terms:
        """What gives the two parts for some of its rows, as (2, samples, frequencies)."""
        kind = type(member.theory), member.left_end, member.right_end
        if (sweeps := self._sweeps.get(kind)) is None:
            sweeps = self._sweeps[kind] = Sweeps(partial(_parts, self.is_an_echo), self.omega)
        compiles = may_compile and len(member) >= _WORTH_COMPILING
        return (sweeps.compiled(member) if compiles else None) or partial(sweeps.by_numpy, member)
