"""Crack growth from the published equations, one number at a time, in mm and MPa.

It shares no code with the package: K is in its angular form, and SciPy integrates.
"""

from math import cos, exp, inf, log, pi, sin, sqrt

import numpy as np
from scipy.integrate import quad, solve_ivp


def toe(a, t, length, is_bent):
    if length is None:
        return 1.0
    x, ratio = a / t, length / t
    if is_bent:
        ratio = min(ratio, 1)
        near = x <= 0.03 * ratio**0.55
        v, e = (0.45 * ratio**0.21, -0.31) if near else (0.68, -0.19 * ratio**0.21)
    elif ratio <= 2:
        near = x <= 0.05 * ratio**0.55
        v, e = (0.51 * ratio**0.27, -0.31) if near else (0.83, -0.15 * ratio**0.46)
    else:
        v, e = (0.615, -0.31) if x <= 0.073 else (0.83, -0.2)
    return max(1, v * x**e)


def surface(a, c, angle, t, width, share=0.0, length=None):
    q, x, s, k = min(a / c, c / a), a / t, sin(angle), cos(angle)
    if a <= c:
        m = 1.13 - 0.09 * q, 0.89 / (0.2 + q) - 0.54, 0.5 - 1 / (0.65 + q) + 14 * (1 - q) ** 24
        g, f = 1 + (0.1 + 0.35 * x**2) * (1 - s) ** 2, (q**2 * k**2 + s**2) ** 0.25
        h1 = 1 - 0.34 * x - 0.11 * q * x
        g1, g2 = -1.22 - 0.12 * q, 0.55 - 1.05 * q**0.75 + 0.47 * q**1.5
    else:
        m = sqrt(q) * (1 + 0.04 * q), 0.2 * q**4, -0.11 * q**4
        g, f = 1 + (0.1 + 0.35 * q * x**2) * (1 - s) ** 2, (q**2 * s**2 + k**2) ** 0.25
        h1 = 1 - (0.04 + 0.41 * q) * x + (0.55 - 1.93 * q**0.75 + 1.38 * q**1.5) * x**2
        g1, g2 = -2.11 + 0.77 * q, 0.55 - 0.72 * q**0.75 + 0.14 * q**1.5
    h, depth = (1 + g1 * x + g2 * x**2, a) if angle else (h1, 0.15)
    stress = toe(depth, t, length, False) * (1 - share) + toe(depth, t, length, True) * h * share
    series = m[0] + m[1] * x**2 + m[2] * x**4
    w = cos(min(pi * c * sqrt(x) / width, 1.5)) ** -0.5
    return max(stress, 0) * sqrt(pi * a / (1 + 1.464 * q**1.65)) * series * g * f * w


def corner(a, c, angle, t, width):
    q, x, s, k = min(a / c, c / a), a / t, sin(angle), cos(angle)
    if a <= c:
        y, f = x, (q**2 * k**2 + s**2) ** 0.25
        m = 1.08 - 0.03 * q, 1.06 / (0.3 + q) - 0.44, 0.25 * q - 0.5 + 14.8 * (1 - q) ** 15
    else:
        y, f = c / t, (q**2 * s**2 + k**2) ** 0.25
        m = sqrt(q) * (1.08 - 0.03 * q), 0.375 * q**2, -0.25 * q**2
    g = (1 + (0.08 + 0.4 * y**2) * (1 - s) ** 3) * (1 + (0.08 + 0.15 * y**2) * (1 - k) ** 3)
    w = np.polyval([27.1, -19.4, 9.4, -0.2, 1], c * sqrt(x) / width)
    series = m[0] + m[1] * x**2 + m[2] * x**4
    return sqrt(pi * a / (1 + 1.464 * q**1.65)) * series * g * f * w


def two_tips(intensity, rate, a, c, deepest, longest):
    """Cycles, and the final a and c. `rate` takes K per unit stress, and the tip's own size."""

    def slopes(s, state):
        a, c = exp(state[0]), exp(s - state[0])
        down, along = rate(intensity(a, c, pi / 2), a) / a, rate(intensity(a, c, 0), c) / c
        return down / (down + along), 1 / (down + along)

    def ends(s, state):
        return max(state[0] - log(deepest), s - state[0] - log(longest))

    ends.terminal = True
    span = log(a * c), log(deepest * longest) + 0.1
    found = solve_ivp(slopes, span, [log(a), 0], events=ends, rtol=1e-8, atol=1e-8, max_step=0.1)
    return found.y[1, -1], exp(found.y[0, -1]), exp(found.t[-1] - found.y[0, -1])


def one_tip(intensity, rate, a, final):
    def per_log(x):
        return exp(x) / rate(intensity(exp(x)), exp(x))

    return quad(per_log, log(a), log(final), epsrel=1e-6, limit=300, full_output=True)[0]


def two_stages(delta, threshold=63):
    return min(4.8e-18 * delta**5.1, 5.86e-13 * delta**2.88) if delta > threshold else 0.0


def walker(delta, ratio, gamma=0.6):
    alike = delta / (1 - ratio) ** (1 - gamma) if ratio >= 0 else delta / (1 - ratio)
    return two_stages(alike)


def nasgro(delta, ratio, size, q=0.0, toughness=inf):
    a0 = (0.825 - 0.34 * 2 + 0.05 * 4) * cos(pi * 0.3 / 2) ** 0.5
    a1 = (0.415 - 0.071 * 2) * 0.3
    a3 = 2 * a0 + a1 - 1
    cubic = a0 + a1 * ratio + (1 - a0 - a1 - a3) * ratio**2 + a3 * ratio**3
    f = max(ratio, cubic) if ratio >= 0 else a0 + a1 * max(ratio, -2)
    threshold = 90 * sqrt(size / (size + 0.0381))
    threshold /= ((1 - f) / ((1 - a0) * (1 - ratio))) ** (1 + 0.3 * ratio)
    if delta <= threshold:
        return 0.0
    middle = 2e-12 * ((1 - f) * delta / (1 - ratio)) ** 2.8
    return middle * (1 - threshold / delta) ** 0.25 / (1 - delta / (1 - ratio) / toughness) ** q


#: Rates, and the ranges of K at R = 0 and 0.6.
TABLE = [[1e-9, 60, 45], [1e-7, 110, 80], [1e-5, 400, 300], [1e-2, 4000, 2000]]


def table(delta, ratio):
    rates, low, high = np.log(TABLE).T
    knots = low + (high - low) * min(max(ratio, 0), 0.6) / 0.6
    at = min(max(np.searchsorted(knots, log(delta)) - 1, 0), len(knots) - 2)
    return exp(np.polyval(np.polyfit(knots[at : at + 2], rates[at : at + 2], 1), log(delta)))
