"""Natural frequencies and mode shapes of finite members. A count confirms that none is missed."""

from dataclasses import replace

import numpy as np

from ot_crackwave.mechanics.waves import scattering
from ot_crackwave.mechanics.waves.counting import Trial, trial
from ot_crackwave.mechanics.waves.member import WaveMember
from ot_crackwave.mechanics.waves.response import receptance
from ot_crackwave.mechanics.waves.theories import Waveguide
from ot_crackwave.numerics.arrays import TINY, Numbers, Reals, in_blocks

_MOST_BISECTIONS, _MOST_SECANTS = 200, 12
_SETTLED = 1e-13  # the product of the secant's last two steps, which bounds its error
_AT_ONCE = 3000  # roots, whose arrays then stay in the processor's cache
#: So few roots are interpolated, up to this share of a wavenumber from their guesses.
_FEW, _REACH = 24, 0.15
_NEWTONS, _INTERPOLATED = 3, 1e-12  # steps on the interpolant, and the error that is then allowed
_ORDERS = np.arange(24)
_SPACING = np.pi / len(_ORDERS)
_ANGLES = _SPACING * (_ORDERS + 0.5)
_COSINES, _TO_TERMS = np.cos(_ANGLES), np.linalg.inv(np.cos(np.outer(_ORDERS, _ANGLES)))
_DETUNED = 1e-8  # from a resonance, so that other modes and rounding spoil its shape about equally
_READINGS = 8000  # of mode shapes, at once
_PUSHES = np.arange(1, 12) * 0.618034 % 1  # shares of the length, not all near a mode's nodes


def natural_frequencies(member: WaveMember, count: int, near: Reals | None = None) -> Reals:
    """The first `count` above zero, without damping, in rad/s as (samples, count).

    `near` holds `relative_roots` of a similar member. Roots are then sought from there, and by
    bisection only in the samples where that fails.
    """
    member, found = _undamped(member), np.empty((len(member), count))
    wanted = np.arange(1, count + 1) + member.rigid_modes
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        for rows in in_blocks(len(member), max(_AT_ONCE // count, 1)):
            some = member if rows.stop - rows.start == len(member) else member.take(rows)
            found[rows] = np.nan if near is None else _from_guesses(some, near, wanted)
        missed = np.flatnonzero(np.isnan(found).any(axis=1))
        for rows in in_blocks(len(missed), max(_AT_ONCE // count, 1)):
            found[missed[rows]] = _by_bisection(member.take(missed[rows]), wanted)
    return found


def relative_roots(member: WaveMember, count: int) -> Reals:
    """A member's natural frequencies, without what they owe to its size and material."""
    return np.asarray(natural_frequencies(member, count) / _scale(_undamped(member)))


def _scale(member: WaveMember) -> Reals:
    rigidity, mass, *_ = member.pieces
    slowness = np.sqrt(mass / rigidity).mean(axis=1, keepdims=True)
    return np.asarray(1 / (slowness * member.length**member.theory.order))


def _undamped(member: WaveMember) -> WaveMember:
    rigidity, mass, inertia, shear = member.pieces
    damping = rigidity / rigidity.real
    # A flexibility is real, so its compliance has the phase of the damping alone.
    stiffnesses = 1 / np.where(member.crack_compliances == 0, TINY, member.crack_compliances)
    pieces = Waveguide(rigidity.real, mass, inertia, (shear * damping).real)
    return replace(member, pieces=pieces, crack_compliances=1 / stiffnesses.real)


def _ceiling(member: WaveMember) -> Reals:
    """Love's rod has all its modes below the frequency at which its rigidity vanishes."""
    if member.theory.order > 1:
        return np.full((1, 1), np.inf)
    return np.asarray(np.sqrt(member.pieces.rigidity / member.pieces.inertia).min(1, keepdims=True))


def _secant(
    member: WaveMember, before: Trial, last: Trial, low: Reals, high: Reals
) -> tuple[Reals, Numbers]:
    """Roots within the limits, and whether each has settled."""
    has_settled, is_held = np.zeros((2, *last.omega.shape), bool)
    for _ in range(_MOST_SECANTS):
        stride, rise = last.omega - before.omega, last.residual - before.residual
        step = np.where(has_settled | (rise == 0), 0, -last.residual * stride / rise)
        size, before_it = np.abs(step) / last.omega, np.abs(stride) / last.omega
        # Beside a second root the steps are short long before they shrink fast.
        converges = (before_it < 1e-4) & (size < 1e-2 * before_it + _SETTLED)
        # One that a limit holds makes no step either, and is no root.
        has_settled |= converges & (size * before_it < _SETTLED) & ~is_held
        omega = np.fmin(np.fmax(last.omega + step, low), high)
        is_held = (omega != last.omega + step) | (is_held & (step == 0))
        has_settled &= ~is_held
        if has_settled.all():
            break
        before, last = last, trial(member, omega, counts=False)
    return omega, has_settled


def _from_guesses(member: WaveMember, near: Reals, wanted: Numbers) -> Reals:
    """If the roots ascend and the last has its right number, they are all there are. Else NaN."""
    ceiling = 0.95 * _ceiling(member)
    guess = np.minimum(near * _scale(member), 0.95 * ceiling) * np.ones((len(member), 1))
    if guess.size <= _FEW and (roots := _in_one_trial(member, guess, ceiling, wanted)) is not None:
        return roots
    before, last = (trial(member, guess * factor, counts=False) for factor in (0.997, 1))
    roots, has_settled = _secant(member, before, last, guess / 2, np.minimum(1.5 * guess, ceiling))
    is_right = has_settled.all(axis=1) & (roots[:, 1:] > roots[:, :-1] * (1 + 1e-6)).all(axis=1)
    is_right &= trial(member, roots[:, -1:] * (1 + 1e-7)).modes[:, 0] == wanted[-1]
    return np.where(is_right[:, None], roots, np.nan)


def _in_one_trial(
    member: WaveMember, guess: Reals, ceiling: Reals, wanted: Numbers
) -> Reals | None:
    """For a few roots, a trial costs no more at many frequencies than at one.

    So the residual is interpolated on Chebyshev's nodes about each guess, in the logarithm of
    frequency, and the count tells between which two the mode lies. None if any root is in doubt.
    """
    reach = member.theory.order * np.minimum(_REACH, 1 / np.arange(1, len(wanted) + 1))
    centre = np.minimum(guess, ceiling * np.exp(-reach))
    omega = centre[..., None] * np.exp(-reach[:, None] * _COSINES)
    found = trial(member, omega.reshape(len(omega), -1))
    residual, modes = (x.reshape(-1, len(_ANGLES)) for x in found[1:])
    past = (modes.reshape(omega.shape) >= wanted[:, None]).argmax(axis=2).ravel()
    rows = np.arange(len(modes))
    if not (past.all() and (modes[rows, past] - modes[rows, past - 1] == 1).all()):
        return None
    low, high, terms = residual[rows, past - 1], residual[rows, past], residual @ _TO_TERMS
    start, slopes = _ANGLES[past - 1], terms * -_ORDERS
    angle = start + _SPACING * low / (low - high)
    for _ in range(_NEWTONS):
        phases = angle[:, None] * _ORDERS
        slope = np.vecdot(slopes, np.sin(phases))
        step = np.vecdot(terms, np.cos(phases)) / slope
        angle = angle - step
    error = np.abs(terms[:, -3:]).max(axis=1) / np.abs(slope) + step * step
    if not (
        (error < _INTERPOLATED) & (np.abs(angle - start - _SPACING / 2) < 0.501 * _SPACING)
    ).all():
        return None
    return np.asarray(centre * np.exp(-reach * np.cos(angle).reshape(centre.shape)))


def _by_bisection(member: WaveMember, wanted: Numbers) -> Reals:
    high = _above(member, wanted)
    low = Trial(*np.zeros((3, *high.omega.shape)))
    for narrow in (1e-3, 1e-12):
        for _ in range(_MOST_BISECTIONS):
            width = (high.omega - low.omega) / high.omega
            if ((width < 1e-12) | ((width < narrow) & (high.modes - low.modes == 1))).all():
                break
            middle = trial(member, (low.omega + high.omega) / 2)
            is_past = middle.modes >= wanted
            low, high = low.where(is_past, middle), middle.where(is_past, high)
        # Each bracket now holds one root, or several that coincide.
        roots, has_settled = _secant(member, low, high, low.omega, high.omega)
        if (has_settled | (width < 1e-12)).all():
            break
    return roots


def _above(member: WaveMember, wanted: Numbers) -> Trial:
    """A frequency above each of the modes `wanted`."""
    n, ceiling = member.theory.order, _ceiling(member)
    guess = member.long_wave_limit * (10 * np.pi * (wanted + 1)) ** n * np.ones((len(member), 1))
    found = trial(member, np.minimum(guess, 0.9 * ceiling))
    while (is_short := found.modes < wanted).any():
        higher = np.minimum(2 * found.omega, (found.omega + ceiling) / 2)
        found = trial(member, np.where(is_short, higher, found.omega))
    return found


def mode_shapes(member: WaveMember, omega: Reals, places: Reals) -> Reals:
    """One member's mode shapes, as (modes, places), each with a greatest displacement of 1."""
    found = shapes_of_a_mode(member, omega[:, None], places / member.length.item())
    return np.asarray(found / np.take_along_axis(found, np.abs(found).argmax(axis=1)[:, None], 1))


def shapes_of_a_mode(member: WaveMember, omega: Reals, shares: Reals) -> Reals:
    """Unscaled mode shapes at a column of natural frequencies, as (samples, shares).

    At resonance the response is the mode, if the force is not at one of its nodes.
    """
    bare = _undamped(member)
    bare = replace(
        bare,
        pieces=Waveguide(*(values.astype(complex) for values in bare.pieces)),
        attachments=bare.attachments._replace(damping=0 * bare.attachments.damping),
    )
    samples = max(len(member), len(omega))
    found, omega = np.empty((samples, len(shares))), np.broadcast_to(omega, (samples, 1))
    for rows in in_blocks(samples, max(_READINGS // len(shares), 1)):
        some, near = bare.take(rows), omega[rows] * (1 + _DETUNED)
        best = np.abs(_readings(some, near, _PUSHES, _PUSHES)).argmax(axis=1)
        found[rows] = _readings(some, near, _PUSHES[best, None], shares)
    return found


def _readings(member: WaveMember, omega: Reals, force: Reals, sensor: Reals) -> Reals:
    """Receptances as (samples, places), each at its own frequency and shares of the length."""
    omega, force, sensor = np.broadcast_arrays(omega, force, sensor)
    each = member.take(np.arange(len(omega)).repeat(omega.shape[1]))
    probed = replace(
        each,
        force_position=force.reshape(-1, 1) * each.length,
        sensor_position=sensor.reshape(-1, 1) * each.length,
    )
    column, places = omega.reshape(-1, 1), omega.shape[1]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        found = np.array(scattering.receptance(probed, column))[:, 0]
    for sample in np.flatnonzero(omega[:, :1] < member.long_wave_limit):  # which the sweep spoils
        rows = slice(sample * places, (sample + 1) * places)
        found[rows] = receptance(probed.take(rows), omega[sample, :1])[:, 0]
    return np.asarray(found.real.reshape(omega.shape))
