"""What the tests beside this file share."""

WHITE = {"excitation.cutoff": None, "stress_range": "narrow_band"}

SOIL = {
    "excitation.cutoff": None,
    "excitation.kanai_tajimi": {"frequency": 6, "damping_ratio": 0.4},
}


def moments(model, method="quadrature"):
    return model.linear_system().spectral_moments(model.excitation, method)
