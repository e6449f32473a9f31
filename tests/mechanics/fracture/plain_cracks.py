"""Shapes and stresses from plain numbers. Lengths are in millimetres."""

import numpy as np

from ot_crackwave.mechanics.fracture.profile import StressProfile, StressTable, Term
from ot_crackwave.mechanics.fracture.shapes import SHAPES


def column(value):
    return np.reshape(np.asarray(value, float), (-1, 1))


def mm(*lengths):
    return tuple(column(length) / 1e3 for length in lengths)


def shape(name, geometry_factor=1.0, **keys):
    values = {key: x if isinstance(x, str) else mm(x)[0] for key, x in keys.items()}
    return SHAPES[name].of(values | {"geometry_factor": column(geometry_factor)})


def stress(**terms):
    return StressProfile(tuple(Term[x.upper()] for x in terms), tuple(map(column, terms.values())))


def table(depths, stresses):
    rows = StressTable(tuple(np.divide(depths, 1e3).tolist()), tuple(map(float, stresses)))
    return StressProfile((rows,), (column(1),))


def intensities(crack, sizes, load):
    return np.squeeze(crack.intensities(mm(*sizes), load))


def factors(crack, sizes, load):
    return intensities(crack, sizes, load) / np.sqrt(np.pi * np.asarray(sizes[0]) / 1e3)


def reference(crack, sizes, load):
    return np.squeeze(crack.reference_stress(mm(*sizes), load))
