"""A formula has no structure to draw, so a report lists it."""

from ot_crackwave.display.blocks import Portrait, table
from ot_crackwave.models.formula.description import Formula


def portrait(model: Formula) -> Portrait:
    return Portrait(table(["output", "formula"], model.outputs.items()))
