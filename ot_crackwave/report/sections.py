"""What the page of each command holds, in its order."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from matplotlib.axes import Axes

from ot_crackwave.errors import InputError
from ot_crackwave.models.base import Model
from ot_crackwave.models.crack import Crack
from ot_crackwave.models.formula import Formula
from ot_crackwave.models.frame import Frame
from ot_crackwave.models.growing import GrowingModel
from ot_crackwave.models.waves import WaveModel
from ot_crackwave.report import (
    estimates,
    fits,
    frames,
    inspections,
    responses,
    structures,
    summary,
    tables,
)
from ot_crackwave.report.tables import Row
from ot_crackwave.study.case import Case
from ot_crackwave.study.schema import Criterion
from ot_crackwave.study.study import Study, describe

_MOST_ANALYSES = 8


@dataclass(frozen=True)
class Picture:
    caption: str
    draw: Callable[[Axes], Axes]
    #: In inches. The page is 8 wide.
    size: tuple[float, float] = (3.9, 2.9)


Section = tuple[str, list[tables.Block | Picture]]
_WIDE = (8.0, 3.0)


def sections(results: Row) -> Iterator[Section]:
    case, command = None, results["command"]
    if "study" in results:
        try:
            case = Study(results["study"]).first_case()
        except InputError as error:
            yield "Model", [f"It cannot be shown: {error}"]
    if command == "identify":
        yield from _identification(results, case)
    elif command == "pod":
        curve = Picture("Probability of detection", partial(inspections.detection, results), _WIDE)
        settings = [[k, v] for k, v in results["details"].items() if not isinstance(v, list)]
        yield (
            "Detection",
            [
                *tables.detection(results),
                curve,
                tables.table(["setting or fitted value", ""], settings),
            ],
        )
        yield from _model(case, False) if case else ()
    elif command == "fit":
        yield "Fitted laws", [*tables.fits(results), *_pictures("fit", results, results["column"])]
    else:
        yield from _model(case, "sweep" in results["study"]) if case else ()
        yield from _methods(results)
        yield from _analyses(results, case)
        yield from _response(case.model) if case else ()


def _drawing(model: Model, caption: str) -> Picture:
    return Picture(
        caption,
        partial(structures.structure, model),
        (8.0, 3.6 if isinstance(model, Frame) else 2.2),
    )


def _model(case: Case, is_swept: bool) -> Iterator[Section]:
    if isinstance(case.model, Formula):
        yield "Model", [tables.table(["output", "formula"], case.model.outputs.items())]
    else:
        yield "Structure", [_drawing(case.model, "The nominal model")]
    blocks: list[tables.Block | Picture] = [tables.parameters(case, case.marginals)]
    if correlation := case.file.correlation:
        blocks.append(
            tables.table(
                ["input", "input", f"correlation ({correlation.measure})"], correlation.pairs
            )
        )
    if case.file.failure:
        blocks.append(f"Failure: {_in_words(case.file.failure, case.model)}.")
    if is_swept:
        blocks.append("The drawing and these values stand for one case; the sweep changes them.")
    if case.marginals:
        yield "Inputs", blocks


def _in_words(criterion: Criterion, model: Model) -> str:
    if criterion.output is None:
        word = " or " if criterion.any else " and "
        return (
            f"({word.join(_in_words(one, model) for one in criterion.any or criterion.all or ())})"
        )
    side = "above" if criterion.above is not None else "below"
    limit, unit = getattr(criterion, side), model.output_units[criterion.output].strip("-")
    shown = (
        f"its nominal value with {describe(limit)}"
        if isinstance(limit, dict)
        else f"{limit:g} {unit}"
    )
    return f"{criterion.output} is {side} {shown}".rstrip()


def _methods(results: Row) -> Iterator[Section]:
    rows = results["results"]
    answered = [row for row in rows if row["probability"] is not None]
    if len(summary.by_case(rows)) > 1:
        paths = len(rows[0]["case"])
        curves = Picture(
            "Each case's most precise method, with its 95 % interval; a hollow point is doubtful",
            partial(estimates.sweep, results),
            (8.0, 4.8 if paths > 1 else 3.2),
        )
        pictures = [curves]
        if paths > 1 and not any(row["design"] for row in rows):
            pictures.append(
                Picture("The same as a map", partial(estimates.sweep_map, results), (8.0, 3.6))
            )
        yield "Sweep", [*(pictures if answered else ()), tables.estimates(rows)]
    elif rows:
        size = (8.0, 0.8 + 0.3 * len(rows))
        side_by_side = Picture(
            "The methods side by side, with their 95 % intervals",
            partial(estimates.methods, results),
            size,
        )
        yield (
            "Methods",
            [tables.estimates(rows), *[side_by_side] * (len(answered) > 1), *tables.remarks(rows)],
        )
        for row in [row for row in rows if row["design_point"]][:1]:
            size = (8.0, 0.8 + 0.25 * min(len(row["design_point"]), 15))
            shares = Picture(
                "Each input's share of the uncertainty at the design point",
                partial(estimates.importance_factors, results),
                size,
            )
            yield "Design point", [*tables.design_point(row, results["study"]), shares]
        if any(row.get("convergence") for row in rows):
            yield (
                "Convergence",
                [
                    Picture(
                        "The running estimate and its 95 % interval",
                        partial(estimates.convergence, results),
                        _WIDE,
                    )
                ],
            )


def _analyses(results: Row, case: Case | None) -> Iterator[Section]:
    units = case.model.output_units if case else {}
    for name, (heading, blocks) in tables.ANALYSES.items():
        found = [(row["case"], *item) for row in results[name] for item in row["outputs"].items()]
        for point, output, one in found[:_MOST_ANALYSES]:
            label = output + f" ({units.get(output)})" * (units.get(output, "") not in ("", "-"))
            title = f"{heading} {label}" + f", at {describe(point)}" * bool(point)
            yield title, [*blocks(one), *_pictures(name, one, label)]
        if len(found) > _MOST_ANALYSES:
            yield (
                f"{heading} the rest",
                [f"{len(found) - _MOST_ANALYSES:,} more are in results.json."],
            )


def _pictures(analysis: str, found: Row, label: str) -> Iterator[Picture]:
    if analysis == "fit":
        yield Picture("The nearest laws", partial(fits.densities, found, label=label), _WIDE)
        yield Picture(
            "Where they depart from the sample",
            partial(fits.cdf_differences, found, label=label),
            _WIDE,
        )
    elif analysis == "sensitivity":
        size = (8.0, 1.2 + 0.35 * min(len(found), 15))
        yield Picture(
            "Sobol indices, with their 95 % intervals",
            partial(estimates.sobol_indices, found),
            size,
        )
    elif analysis != "statistics":
        draw = inspections.inspections if analysis == "inspections" else inspections.failure_curve
        yield Picture(
            "Failure against time, with its 95 % interval", partial(draw, found, label=label), _WIDE
        )


def _response(model: Model) -> Iterator[Section]:
    if isinstance(model, WaveModel) and (model.burst or model.force):
        yield (
            "Signal",
            [Picture("The nominal model's signal", partial(responses.signal, model), _WIDE)],
        )
    elif isinstance(model, Frame):
        caption = "The nominal frame under its loads; the kink at a crack is not drawn"
        yield (
            "Deformed shape",
            [Picture(caption, partial(frames.deformed_shape, model), (8.0, 3.6))],
        )
    elif isinstance(model, GrowingModel):
        yield (
            "Crack growth",
            [Picture("The nominal model's growth", partial(responses.crack_growth, model), _WIDE)],
        )


def _identification(results: Row, case: Case | None) -> Iterator[Section]:
    if case and isinstance(case.model, WaveModel):
        name = results["crack"]
        cracks = {key: crack for key, crack in case.model.cracks.items() if key != name}
        for place in results["solutions"][:1] if results["no_crack_probability"] <= 0.05 else ():
            cracks[name] = Crack(
                **{key: place[key]["median"] for key in ("position", "depth_ratio")}
            )
        model = case.model.with_changes({"cracks": cracks})
        yield (
            "Structure",
            [_drawing(model, "The member" + ", with the likeliest crack" * (name in cracks))],
        )
    densities = [
        Picture(
            f"The {key.replace('_', ' ')}, if there is a crack",
            partial(inspections.posterior, results, quantity=key),
        )
        for key in ("position", "depth_ratio")
    ]
    fit = Picture(
        "The best model over the data", partial(inspections.measured_and_fitted, results), _WIDE
    )
    yield "Posterior", [*tables.identification(results), *densities, fit]
