"""Stands for a finite-element program: it reads a deck, and prints its result.

The peak stress beside a hole in a strip, by Heywood's formula for the net section.
"""

import json
import sys

deck = json.load(sys.stdin)
ligament = 1 - deck["diameter"] / deck["width"]
if ligament <= 0:
    sys.exit("the hole cuts the strip in two")
net_stress = deck["load"] / (deck["width"] * deck["thickness"] * ligament)
print("peak stress:", repr((2 + ligament**3) * net_stress))
