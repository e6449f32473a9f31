"""The level of every interval that the package gives: 95 %, on two sides."""

TAIL = 0.025
#: The standard errors from the middle to either end.
Z_95 = 1.96
