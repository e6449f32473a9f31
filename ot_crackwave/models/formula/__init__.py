"""Formulas of the user's own."""

from ot_crackwave.released import keep_released_names

keep_released_names(__name__)
