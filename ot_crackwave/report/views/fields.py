"""The random fields of a study's model."""

from collections.abc import Iterator, Sequence
from functools import partial

from ot_crackwave.display.blocks import Picture, Section
from ot_crackwave.errors import join
from ot_crackwave.models.fields.with_fields import WithFields
from ot_crackwave.quantities import Unit
from ot_crackwave.report.figures import fields as figures
from ot_crackwave.results.estimates import MethodRow
from ot_crackwave.results.subject import Subject
from ot_crackwave.user_units import shown

_MOST_DRAWN = 8


def field_sections(subject: Subject, rows: Sequence[MethodRow]) -> Iterator[Section]:
    """The page's sections on random fields.

    `rows` are those of the case that the subject describes.
    """
    whole, pictures = subject.model, []
    point = next((row.design_point for row in rows if row.design_point), None) or {}
    point = {whole.full_path(path): value for path, value in point.items()}
    for name, model in whole.models_by_name().items():
        for field in model.placed_fields if isinstance(model, WithFields) else ():
            terms = {x: point[join(name, x)] for x in field.inputs if join(name, x) in point}
            own = (subject.units.parameters.get(join(name, x)) for x in (field.path, field.key))
            unit, given = next(filter(None, own), Unit(field.unit)), field.given
            caption = (
                f"{join(name, field.path)}: {given.distribution} with a coefficient of variation "
                "of "
                f"{field.cov:.3g}, and {given.covariance} with a scale of {shown(given.scale, 'm')}"
            )
            pictures.append(Picture(caption, partial(figures.realisations, field, terms, unit)))
    if pictures:
        yield "Random fields", list(pictures[:_MOST_DRAWN])
