"""A flaw's assessment, step by step."""

from ot_crackwave.mechanics.fracture.assessment_note import write_reserve
from ot_crackwave.mechanics.worksheet import Worksheet
from ot_crackwave.models.body_note import NOT_MODELLED, BodyNote
from ot_crackwave.models.fracture.description import Fracture
from ot_crackwave.models.fracture.kernel import FractureKernel


def explain(model: Fracture, sheet: Worksheet) -> None:
    sheet.leaves_out(*NOT_MODELLED, "The growth of the flaw in service")
    values, kernel = model.nominal_values(), FractureKernel(model.body, ())
    ending = kernel.ending(values)
    shape = ending.geometry
    body = BodyNote(sheet, model, shape, shape.start(values["crack"]))
    body.judge_the_range(body.sizes)

    sheet.heading("The flaw and its stresses")
    body.dimensions()
    stress = body.at_the_joint(kernel.plain_stress(shape, values), ending.profile, "applied")
    point = body.assessment(ending, stress)
    sheet.heading("Reserve factor")
    write_reserve(sheet, point, body.tips)
    if model.is_proof_tested:
        body.proof_test(kernel.of_a_unit_stress(values))
