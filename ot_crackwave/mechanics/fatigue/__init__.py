"""Crack growth by Paris's law, under constant, measured or random stress.

Spectra are one-sided and per hertz. Spectral moments are taken over rad/s, and stand on a last
axis in the order l0, l1, l2, l4. A range is twice an amplitude.
"""
