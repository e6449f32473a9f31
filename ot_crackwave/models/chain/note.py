"""A chain's models in turn, with what each link hands on."""

import numpy as np

from ot_crackwave.mechanics.worksheet import Amount, Worksheet
from ot_crackwave.models import kinds
from ot_crackwave.models.chain.description import Chain
from ot_crackwave.models.chain.steps import Step
from ot_crackwave.models.formula.kernel import Compiled

_MOST_MODELS = 6


def explain(chain: Chain, sheet: Worksheet) -> None:
    wiring, shown = chain.wiring, 0
    for step in wiring.steps.order:
        sheet.turn_to("")
        if _waits_for_a_solver(chain, step):
            sheet.heading(str(step).capitalize() if step.table == "models" else step.name)
            sheet.say("It needs an output of your own solver, which is not run for this page.")
        elif step.table != "models":
            with sheet.attempt():
                _write_formula(sheet, chain, step)
        elif (shown := shown + 1) <= _MOST_MODELS:
            sheet.turn_to(step.name)
            kinds.explain(wiring.models[step.name], sheet)
    if shown > _MOST_MODELS:
        sheet.turn_to("")
        sheet.heading("Further models")
        sheet.say(f"The methods and steps of {shown - _MOST_MODELS} more models are not shown.")


def _waits_for_a_solver(chain: Chain, step: Step) -> bool:
    wiring = chain.wiring
    needed, _ = wiring.steps.needed_for(wiring.steps.reads[step])
    return any(x.table == "models" and wiring.models[x.name].is_costly for x in needed)


def _write_formula(sheet: Worksheet, chain: Chain, step: Step) -> None:
    wiring = chain.wiring
    sheet.heading(f"The {'link to' if step.table == 'links' else 'output'} {step.name}")
    if link := wiring.tables.get(step.name):
        sheet.say(f"It hands on the whole table {link.source}.")
        return
    formula, values = wiring.steps.formulas[step], {}
    rows: list[list[Amount | str]] = []
    for name, path in zip(formula.variables, wiring.steps.reads[step], strict=True):
        if path in chain.output_units:
            value, unit = chain.evaluate([path])[path], chain.output_units[path]
        else:
            value, unit = chain.parameters[path].value or 0.0, chain.parameters[path].unit
        values[name] = np.array([[value]])
        rows.append([path, "", Amount(value, unit), f"{value:.7g}"])
    texts = {wiring.names.full(path): text for path, text in chain.links.items()} | chain.outputs
    is_a_link = step.table == "links"
    unit = chain.parameters[step.name].unit if is_a_link else chain.output_units[step.name]
    value = float(Compiled(step.name, formula)(values, 1)[0])
    rows.append([step.name, texts[step.name], Amount(value, unit), f"{value:.7g}"])
    sheet.listing(["name", "formula", "value", "in SI, as the formula has it"], rows)
