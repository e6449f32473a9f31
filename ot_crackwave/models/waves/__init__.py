"""Cracked rods and beams: waves and natural frequencies."""

from ot_crackwave.released import keep_released_names

keep_released_names(__name__)
