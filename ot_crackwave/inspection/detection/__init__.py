"""The probability of detection against a crack's size."""

from ot_crackwave.released import keep_released_names

keep_released_names(__name__)
