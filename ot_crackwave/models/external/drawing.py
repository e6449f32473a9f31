"""Nothing is known of an external model's structure, so a report lists what it gives."""

from ot_crackwave.display.blocks import Portrait, table
from ot_crackwave.models.external.description import External


def portrait(model: External) -> Portrait:
    row = [", ".join(model.parameters), ", ".join(model.output_units)]
    return Portrait(table(["an external model of", "gives"], [row]))
