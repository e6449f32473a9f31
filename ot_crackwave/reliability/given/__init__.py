"""Probabilities and samples, given that a condition is known to hold."""
