"""Fatigue crack growth under constant, counted or random stress.

A `laws.Law` under `rates.Cycles` gives a mean `rates.Rate`. With a geometry, a stress profile and
an `endings.Ending`, that is a `crack.FatigueCrack`. The `quadrature` grows one size, and the
`stepper` several; both give a `curves.GrowthCurve`.

Spectra are one-sided and per hertz. Spectral moments are taken over rad/s, and stand on a last
axis in the order l0, l1, l2, l4. A range is twice an amplitude.
"""
