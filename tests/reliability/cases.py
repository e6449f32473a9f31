"""What the tests beside this file share."""

import openturns as ot
from specimens import formula_event

N = ot.Normal

LINEAR = formula_event("2.5 - (x1 + x2) / sqrt(2)", [N(), N()])
