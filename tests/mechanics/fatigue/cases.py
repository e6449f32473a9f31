"""What the tests beside this file share."""

from specimens import PLATE


def under(**load):
    return PLATE.with_changes({"stress_range": None, **load})


def psd(points, **keys):
    return under(stress_psd={"breakpoints": points, "unit": "MPa^2/Hz", **keys})
