"""The buckling column."""

from ot_crackwave.released import keep_released_names

keep_released_names(__name__)
