"""What analyses and commands answer, as frozen dataclasses.

Their fields are those of the JSON, so a field that is released keeps its name.
"""

from ot_crackwave.released import keep_released_names

keep_released_names(__name__)
