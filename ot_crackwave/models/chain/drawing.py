"""A chain as its steps in order, followed by its models' own drawings."""

from dataclasses import replace

from ot_crackwave.display.blocks import Cloud, Picture, Portrait, Table, table
from ot_crackwave.errors import join
from ot_crackwave.models.chain.description import Chain
from ot_crackwave.models.kinds import portrait_of


def portrait(chain: Chain) -> Portrait:
    wiring = chain.wiring
    texts = {wiring.names.full(path): text for path, text in chain.links.items()} | chain.outputs
    rows = [
        [
            place,
            str(step),
            wiring.models[step.name].kind if step.table == "models" else texts[step.name],
        ]
        for place, step in enumerate(wiring.steps.order, 1)
    ]
    members: dict[str, Picture | Table] = {}
    responses: dict[str, Picture | list[Picture]] = {}
    clouds: dict[str, Cloud] = {}
    for name, model in wiring.models.items():
        own, suffix = portrait_of(model), f": {name}" if name else ""
        parts = {own.heading: own.structure, **own.members}
        members |= {heading + suffix: block for heading, block in parts.items()}
        responses |= {heading + suffix: picture for heading, picture in own.responses.items()}
        for heading, cloud in own.clouds.items():
            outputs = [join(name, output) for output in cloud.outputs]
            clouds[heading + suffix] = replace(cloud, outputs=outputs)
    return Portrait(table(["step", "what is computed", "by"], rows), responses, members, clouds)
