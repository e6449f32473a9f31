"""Runs NumPy formulas over (samples, frequencies) as one compiled loop.

The formulas stay ordinary NumPy code. What differs between samples is given to them as `Traced`
columns, which record the arithmetic that they enter. The rest, such as a row of frequencies, is
computed at once. `Loop` turns the record into vector instructions, to be run on any samples.
`upper_band` is written by hand for the same compiler.
"""
