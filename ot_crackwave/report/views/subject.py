"""The model and the inputs that results are about."""

from collections.abc import Iterable, Iterator

from ot_crackwave.display.blocks import Block, Picture, Section, Table, cell, table
from ot_crackwave.models.kinds import portrait_of
from ot_crackwave.results.subject import Subject


def parameter_table(subject: Subject, paths: Iterable[str]) -> Table:
    known, rows = subject.model.parameters, []
    for path in paths:
        nominal = cell(known[path].value) + (" (derived)" if known[path].derived else "")
        law = subject.laws.get(path)
        spread = f"{law.name}, 90 % within {law.low:.4g} to {law.high:.4g}" if law else ""
        rows.append([path, nominal, known[path].unit, spread])
    return table(["parameter", "nominal", "unit", "law"], rows)


def model_sections(subject: Subject, is_swept: bool = False) -> Iterator[Section]:
    structure = portrait_of(subject.model).structure
    yield "Structure" if isinstance(structure, Picture) else "Model", [structure]
    if not subject.laws:
        return
    blocks: list[Block] = [parameter_table(subject, subject.laws)]
    if subject.measure:
        headers = ["input", "input", f"correlation ({subject.measure})"]
        blocks.append(table(headers, subject.correlations))
    if subject.failure:
        blocks.append(f"Failure: {subject.failure}.")
    if is_swept:
        blocks.append("The drawing and these values stand for one case; the sweep changes them.")
    yield "Inputs", blocks


def response_sections(subject: Subject) -> Iterator[Section]:
    for heading, picture in portrait_of(subject.model).responses.items():
        yield heading, [picture]
