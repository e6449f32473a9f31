"""The estimates of a study's methods, for one case or for a sweep."""

from collections.abc import Iterator, Sequence
from functools import partial

from ot_crackwave.display.blocks import (
    PAGE_WIDTH,
    TALL,
    Block,
    Picture,
    Section,
    Table,
    cell,
    rounded,
    span,
    table,
)
from ot_crackwave.report.figures import estimates as figures
from ot_crackwave.report.figures import sweeps
from ot_crackwave.report.views.given import given_cells, with_condition
from ot_crackwave.report.views.view import About, Cells, Headline, ends
from ot_crackwave.results.documents import RunDocument
from ot_crackwave.results.estimates import (
    IN_THE_INPUTS_UNIT,
    DesignedValue,
    MethodRow,
    OfCase,
    best,
    by_case,
    describe,
    severity,
)
from ot_crackwave.results.units import WrittenUnits


def estimate_table(rows: Sequence[MethodRow]) -> Table:
    swept = list(rows[0].case) if rows else []
    designed = [row.design.parameter for row in rows if row.design][:1]
    headers = ["probability", "95 % interval", "beta", "evaluations", "time", "status"]
    lines = (
        [
            *(str(row.case[path]) for path in swept),
            row.method,
            *([_designed(row.design)] if designed else []),
            rounded(row.probability, 4),
            row.interval,
            None if row.beta is None else f"{row.beta:.4f}",
            f"{row.evaluations:,}",
            f"{row.seconds:.1f} s",
            row.status,
        ]
        for row in rows
    )
    return table([*swept, "method", *designed, *headers], lines)


def _designed(design: DesignedValue | None) -> str:
    if design is None:
        return "-"
    if design.interval is None:
        return cell(design.value)
    return f"{design.value:.5g} ({span(design.interval, 5)})"


def design_point(results: RunDocument) -> Iterator[Block]:
    """The design point of the first method which found one, with its importance factors."""
    for row in results.results:
        if row.design_point and row.importance_factors:
            lines = (
                [name, rounded(row.design_point.get(name), 5), f"{share:.1%}"]
                for name, share in row.importance_factors.items()
            )
            yield table(["input", f"design point ({row.method})", "importance"], lines)
            if "correlation" in (results.study or {}):
                yield (
                    "Correlated inputs act together, so a small share does not mean that one of "
                    "them can be held fixed."
                )
            return


def copies_in_words(results: RunDocument) -> Iterator[str]:
    copies = (results.study or {}).get("copies") or {}
    if "count" in copies and "copies.count" not in (results.study or {}).get("sweep", {}):
        shared = ", ".join(copies.get("shared") or ()) or "no input"
        yield (
            f"The structure has {copies['count']:,} copies of this model, and fails with the "
            f"first. They share {shared}; the other inputs are drawn anew for each."
        )


def how_they_ran(rows: Sequence[MethodRow]) -> Iterator[Block]:
    """On the methods of one case."""
    if thresholds := next((row.thresholds for row in rows if row.thresholds), None):
        yield f"threshold: {', '.join(map(cell, thresholds))}"
    yield from rows[0].model_remarks
    yield from (f"{row.method}: {row.details}" for row in rows if row.details)


def method_sections(results: RunDocument) -> Iterator[Section]:
    rows = results.results
    blocks: list[Block | Picture] = [estimate_table(rows)]
    if sum(row.probability is not None for row in rows) > 1:
        caption = "The methods side by side, with their 95 % intervals"
        size = PAGE_WIDTH, 0.8 + 0.3 * len(rows)
        blocks.append(Picture(caption, partial(figures.methods, rows), size))
    yield "Probability of failure", [*blocks, *how_they_ran(rows)]
    if any(row.convergence for row in rows):
        caption = "The running estimate and its 95 % interval"
        yield "Convergence", [Picture(caption, partial(figures.convergence, rows))]


def design_point_sections(results: RunDocument) -> Iterator[Section]:
    if blocks := list(design_point(results)):
        yield (
            "Design point",
            ["The design point: the likeliest values of the inputs at which it fails.", *blocks],
        )
        yield from _sensitivities(results)


def _sensitivities(results: RunDocument) -> Iterator[Section]:
    row = next((row for row in results.results if row.beta_sensitivities), None)
    if not (row and row.beta_sensitivities):
        return
    units, lines = (results.written_units or WrittenUnits()).parameters, []
    for path, slopes in row.beta_sensitivities.items():
        unit, is_a_term = units.get(path), path not in (row.importance_factors or {path})
        for name, slope in () if is_a_term else slopes.items():
            if unit and name in IN_THE_INPUTS_UNIT:
                lines.append([path, name, f"{slope * unit.size:+.3g} per {unit.name}"])
            elif name in IN_THE_INPUTS_UNIT or "mean" not in slopes:
                lines.append([path, name, f"{slope:+.3g}"])
    if not lines:
        return
    text = (
        "How much beta rises with each parameter of a distribution: for each SI unit, unless one "
        "is named."
    )
    yield (
        "Sensitivity of beta",
        [text, table(["input", "parameter", f"slope ({row.method})"], lines)],
    )


def sweep_section(results: RunDocument, about: About) -> Section:
    pictures = []
    if any(row.probability is not None for row in results.results):
        sweep = sweeps.Sweep(results, about)
        has_several_paths = len(sweep.values) > 1
        caption = (
            "Each case's most precise method, with its 95 % interval; a hollow point is doubtful"
        )
        size = PAGE_WIDTH, 4.8 if has_several_paths else 3.2
        pictures.append(Picture(caption, partial(sweeps.curves, sweep), size))
        if has_several_paths and not sweep.designed:
            pictures.append(
                Picture(
                    "The probabilities of failure as a map", partial(sweeps.colour_map, sweep), TALL
                )
            )
    return "Sweep", [*pictures, estimate_table(results.results)]


def headline(rows: Sequence[MethodRow]) -> Headline:
    """The best method of the case with the highest probability."""
    highest = max(map(best, by_case(rows)), key=lambda row: (bool(row.given), row.probability or 0))
    return with_condition(_headline(rows), highest.given)


def _headline(rows: Sequence[MethodRow]) -> Headline:
    chosen = [best(case) for case in by_case(rows)]
    known = [row for row in chosen if row.probability is not None]
    status = max((row.status for row in chosen), key=severity)
    if not known:
        return Headline("Probability of failure", "no answer", "See the warnings.", status)
    row = max(known, key=lambda row: row.probability or 0)
    value = rounded(row.probability, 3) if row.probability else "no failure seen"
    if designs := [row.design for row in known if row.design]:
        values = [design.value for design in designs]
        detail = f"probability of failure {value}; by {row.method}"
        if len(chosen) == 1 and designs[0].interval:
            detail = f"95 % interval {span(designs[0].interval, 4)}; {detail}"
        extremes = span(sorted({min(values), max(values)}), 4)
        return Headline(f"{designs[0].parameter} that meets the target", extremes, detail, status)
    precision = "an approximation, with no interval"
    if row.interval:
        precision = f"95 % interval {span(row.interval, 3)}"
    detail = f"{precision}; by {row.method}"
    if len(chosen) == 1:
        return Headline("Probability of failure", value, detail, status)
    detail += f"; at {describe(row.case)}"
    if lost := len(chosen) - len(known):
        detail += f"; no answer in {lost:,} of them"
    return Headline(
        f"Highest probability of failure in {len(chosen):,} cases", value, detail, status
    )


def swept_cells(row: OfCase) -> Cells:
    return {"study.seed" if path == "seed" else path: value for path, value in row.case.items()}


def estimate_cells(row: MethodRow) -> Cells:
    cells = {**swept_cells(row), "method": row.method, "status": row.status}
    cells |= {"probability": row.probability, **ends(row.interval)}
    for key in ("beta", "cov", "threshold", "evaluations", "seconds", "seed"):
        cells[key] = getattr(row, key)
    if row.design:
        cells |= {"design": row.design.value, **ends(row.design.interval, "design_")}
    return cells | {**given_cells(row.given), "warnings": "; ".join(row.warnings)}
