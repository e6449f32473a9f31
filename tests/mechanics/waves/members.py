"""What the tests beside this file share."""

import numpy as np


def rigidity(model):
    section = model.width * model.height * (1 if model.kind == "rod" else model.height**2 / 12)
    return model.young_modulus * (1 + 1j * model.loss_factor) * section


def wavenumber(model, frequency):
    inertia = model.density * model.width * model.height * (2 * np.pi * frequency) ** 2
    return (inertia / rigidity(model)) ** (0.5 if model.kind == "rod" else 0.25)
