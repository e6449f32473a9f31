"""Runs NumPy formulas over (samples, frequencies) as one compiled loop.

The formulas stay ordinary NumPy code. Given a `deferring` row of frequencies, they still compute
at once whatever depends on the sample alone or on the frequency alone. What depends on both is
recorded instead, and `Loop` turns that record into vector instructions.
"""
