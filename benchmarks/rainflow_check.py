"""Dirlik's life over the life from rainflow counts of a simulated Gaussian record."""

import numpy as np

import ot_crackwave as cw

# Breakpoints in Hz and MPa^2/Hz.
SPECTRA = {
    "narrow": [(48, 100), (52, 100)],
    "flat": [(1, 4), (100, 4)],
    "two peaks": [(8, 60), (12, 60), (12, 0), (75, 0), (75, 8), (85, 8)],
}
RATE = 2000  # Hz


def life_ratio(breakpoints, exponent, points=2**22, seed=0):
    hertz = np.fft.rfftfreq(points, 1 / RATE)
    levels = np.interp(hertz, *np.transpose(breakpoints), left=0, right=0)
    phases = np.exp(2j * np.pi * np.random.default_rng(seed).random(len(hertz)))
    record = np.fft.irfft(np.sqrt(levels * RATE * points / 2) * phases)
    paris = cw.Paris(
        coefficient=1e-11, exponent=exponent, length_unit="m", intensity_unit="MPa sqrt(m)"
    )
    spectral, counted = (
        cw.CrackGrowth(
            geometry="constant", initial_crack=1e-3, critical_crack=1e-2, paris=paris, **load
        ).evaluate()["life"]
        for load in (
            {"stress_psd": cw.Spectrum(breakpoints=breakpoints, unit="MPa^2/Hz")},
            {"stress_history": cw.StressHistory(values=record, unit="MPa", time_step=1 / RATE)},
        )
    )
    return spectral / counted


if __name__ == "__main__":
    print("| Spectrum | m = 3 | m = 5 |\n|---|---|---|")
    for name, breakpoints in SPECTRA.items():
        print(f"| {name} |", *(f"{life_ratio(breakpoints, m) - 1:+.1%} |" for m in (3, 5)))
