"""Where a crack is and how deep, from a signal or from natural frequencies."""

from ot_crackwave.released import keep_released_names

keep_released_names(__name__)
