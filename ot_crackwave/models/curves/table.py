"""The kinds of curve, and which models have them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ot_crackwave.errors import bad_value, inside, join, refuse, unknown
from ot_crackwave.models.chain.description import Chain
from ot_crackwave.models.curves import frames, growth, members
from ot_crackwave.models.curves.curve import CurveKeys, ModelCurve
from ot_crackwave.models.evaluation import Binding, own_inputs_left_out
from ot_crackwave.models.fatigue.growing import has_growing_cracks
from ot_crackwave.models.fields.segmenting import Segmented, Solver
from ot_crackwave.models.fields.with_fields import WithFields
from ot_crackwave.models.frames.description import Frame
from ot_crackwave.models.model import Model
from ot_crackwave.models.parts import Values
from ot_crackwave.models.waves.description import WaveModel
from ot_crackwave.numerics.arrays import Reals


class CurveKind(NamedTuple):
    #: N stands for a number from 1, and NAME for any text.
    names: tuple[str, ...]
    is_of: Callable[[Model], bool]
    #: The keys of `CurveKeys` that it takes.
    keys: tuple[str, ...]
    #: From the model, the inputs, the curve's name and its keys.
    make: Callable[[Any, Sequence[str], str, CurveKeys], ModelCurve]
    #: Like `make`, from a `Segmented`, if it is not enough to give `make` the model of that.
    on_segments: Callable[[Any, Sequence[str], str, CurveKeys], ModelCurve] | None = None

    def has(self, name: str) -> bool:
        patterns = (
            re.escape(x).replace("NAME", ".+").replace("N", r"[1-9]\d*") for x in self.names
        )
        return any(re.fullmatch(pattern, name) for pattern in patterns)


def _is_a_member(model: Model) -> bool:
    return isinstance(model, WaveModel)


def _is_a_frame(model: Model) -> bool:
    return isinstance(model, Frame)


_HISTORIES = "displacement", "velocity", "acceleration", "echo", "sensors.NAME"
KINDS = (
    CurveKind(_HISTORIES, _is_a_member, ("time_step",), members.time_history),
    CurveKind(("receptance",), _is_a_member, ("frequencies", "response"), members.receptance),
    CurveKind(("mode_shape.N",), _is_a_member, ("positions",), members.mode_shape),
    CurveKind(("receptance",), _is_a_frame, ("frequencies", "response", "load"), frames.receptance),
    CurveKind(
        ("mode_shape.N",),
        _is_a_frame,
        ("member", "positions"),
        frames.mode_shape,
        frames.mode_shape_on_segments,
    ),
    CurveKind(("crack_size",), has_growing_cracks, ("times",), growth.crack_size),
)


def _names_of(model: Model) -> list[str]:
    if isinstance(model, Chain):
        return [join(x, name) for x, own in model.wiring.models.items() for name in _names_of(own)]
    return [name for kind in KINDS if kind.is_of(model) for name in kind.names]


def _kind_or_none(model: Model, name: str) -> CurveKind | None:
    if isinstance(model, Chain):
        place = model.wiring.names.split(name)
        return place and _kind_or_none(model.wiring.models[place[0]], place[1])
    return next((kind for kind in KINDS if kind.is_of(model) and kind.has(name)), None)


def kind_of(model: Model, name: str, path: str = "output") -> CurveKind:
    """The kind of curve that a name means. `path` is where the user gave the name."""
    if not isinstance(name, str):
        raise bad_value(path, name, "must be a name in quotes")
    if not isinstance(model, Model) or not (names := _names_of(model)):
        raise refuse("model", "has no curve; rods, beams, frames and growing cracks have some")
    if (kind := _kind_or_none(model, name)) is None:
        raise unknown(path, name, names, "curve")
    return kind


def curve_of(model: Model, inputs: Sequence[str], name: str, keys: CurveKeys) -> ModelCurve:
    """Prepare whatever all samples share, given that only `inputs` will vary."""
    kind = kind_of(model, name)
    for key in keys.given():
        if key not in kind.keys:
            raise refuse(key, f"has no effect on {name}, which takes {', '.join(kind.keys)}")
    if isinstance(model, Chain):
        return _through_the_links(model, inputs, name, keys)
    if isinstance(model, WithFields) and model.fields_among(inputs):
        curve = _with_fields(model, kind, inputs, name, keys)
    else:
        curve = kind.make(model, inputs, name, keys)
    return replace(curve, doubts=[*curve.doubts, *own_inputs_left_out(model, inputs, [name])])


def _with_fields(
    model: WithFields, kind: CurveKind, inputs: Sequence[str], name: str, keys: CurveKeys
) -> ModelCurve:
    """On as many segments as this curve needs."""
    curves: dict[Solver, ModelCurve] = {}

    def prepare(segmented: Segmented, own: list[str]) -> Solver:
        if kind.on_segments:
            curve = kind.on_segments(segmented, own, name, keys)
        else:
            curve = kind.make(segmented.model, own, name, keys)

        def solve(values: Values, samples: int) -> list[Reals]:
            return [curve.kernel(values, samples)]

        curves[solve] = curve
        return solve

    refined = model.on_segments(inputs, [name], prepare)
    chosen = curves[refined.level.solve]
    curves.clear()  # each of the others holds a whole model
    return replace(chosen, kernel=lambda values, samples: refined(values, samples)[0])


def _through_the_links(
    chain: Chain, inputs: Sequence[str], name: str, keys: CurveKeys
) -> ModelCurve:
    wiring = chain.wiring
    owner, own_name = wiring.names.split(name) or ("", name)
    before, feed = wiring.before(inputs, [owner]), wiring.feed(owner, wiring.varying(inputs))
    binding = Binding(wiring.models[owner], list(feed.inputs.values()))
    curve = curve_of(wiring.models[owner], binding.inputs, own_name, keys)

    def kernel(values: Values, samples: int) -> Reals:
        known = before.all_values(values)
        with inside(owner):
            return binding.run(curve.kernel, *feed(known))

    return replace(curve, kernel=kernel)
