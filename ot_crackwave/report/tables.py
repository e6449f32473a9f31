"""Results as tables of text, for the terminal and the page alike."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ot_crackwave.study.case import Case

Row = Mapping[str, Any]


@dataclass(frozen=True)
class Table:
    headers: Sequence[str]
    rows: list[list[str]]


#: A table, or a line of text.
Block = Table | str


def table(headers: Sequence[str], rows: Iterable[Iterable[object]]) -> Table:
    return Table(headers, [[cell(value) for value in row] for row in rows])


def cell(value: object) -> str:
    return span(value, 3) if isinstance(value, list | tuple) else number(value, 7)


def span(ends: Sequence[object] | None, digits: int) -> str:
    return " to ".join(number(end, digits) for end in ends) if ends else "-"


def number(value: object, digits: int) -> str:
    if not isinstance(value, float):
        return "-" if value is None else str(value)
    # Near 1, what matters of a probability is how far it falls short.
    if 0.9995 < value < 1:
        digits += int(-math.log10(1 - value)) - 1
    return f"{value:.{digits}g}"


def parameters(case: Case, paths: Iterable[str]) -> Table:
    def law(path: str) -> str:
        if path not in case.marginals:
            return ""
        low, high = (case.marginals[path].computeQuantile(level)[0] for level in (0.05, 0.95))
        return f"{case.file.inputs[path].distribution}, 90 % within {low:.4g} to {high:.4g}"

    known = case.model.parameters
    return table(
        ["parameter", "nominal", "unit", "law"],
        (
            [p, cell(known[p].value) + " (derived)" * known[p].derived, known[p].unit, law(p)]
            for p in paths
        ),
    )


def estimates(results: Sequence[Row]) -> Table:
    swept = list(results[0]["case"]) if results else []
    sized = next(([row["design"]["parameter"]] for row in results if row["design"]), [])
    return table(
        [
            *swept,
            "method",
            *sized,
            "probability",
            "95 % interval",
            "beta",
            "evaluations",
            "time",
            "status",
        ],
        (
            [
                *(str(row["case"][path]) for path in swept),
                row["method"],
                *([_sized(row["design"])] if sized else []),
                number(row["probability"], 4),
                row["interval"],
                None if row["beta"] is None else f"{row['beta']:.4f}",
                f"{row['evaluations']:,}",
                f"{row['seconds']:.1f} s",
                row["status"],
            ]
            for row in results
        ),
    )


def _sized(design: Row | None) -> str:
    if design is None:
        return "-"
    if design["interval"] is None:
        return cell(design["value"])
    return f"{design['value']:.5g} ({span(design['interval'], 5)})"


def design_point(row: Row, study: Row) -> Iterator[Block]:
    yield table(
        ["input", f"design point ({row['method']})", "importance"],
        (
            [name, number(value, 5), f"{row['importance_factors'][name]:.1%}"]
            for name, value in row["design_point"].items()
        ),
    )
    if "correlation" in study:
        yield (
            "Correlated inputs act together, so a small share does not mean that one of them can "
            "be held fixed."
        )


def remarks(results: Sequence[Row]) -> Iterator[Block]:
    """On the methods of one case."""
    if thresholds := next((row["thresholds"] for row in results if row["thresholds"]), None):
        yield f"threshold: {', '.join(map(cell, thresholds))}"
    yield from results[0]["model_remarks"]
    yield from (f"{row['method']}: {row['details']}" for row in results if row["details"])


def statistics(found: Row) -> Iterator[Block]:
    moments = [
        [key, found[key], found.get(f"{key}_interval")]
        for key in ("mean", "std", "skewness", "kurtosis")
    ]
    quantiles = [
        [f"{100 * q['level']:g} % quantile", q["value"], q["interval"]] for q in found["quantiles"]
    ]
    yield table(
        ["", "value", "95 % interval"],
        ([key, number(value, 5), span(ends, 5)] for key, value, ends in moments + quantiles),
    )


def sensitivity(found: Row) -> Iterator[Block]:
    def index(of: Row, key: str) -> str:
        return f"{of[key]:.3f} ± {of[f'{key}_interval'][1] - of[key]:.3f}"

    rows = ([name, index(of, "first"), index(of, "total")] for name, of in found.items())
    yield table(["input", "first order", "total"], rows)


def failure_curve(curve: Row) -> Iterator[Block]:
    every = max(len(curve["times"]) // 10, 1) if len(curve["times"]) > 30 else 1
    points = zip(
        *(curve[key][::every] for key in ("times", "probability", "lower", "upper")), strict=True
    )
    yield table(
        ["time", "probability", "95 % interval"],
        ([number(t, 4), number(p, 4), ends] for t, p, *ends in points),
    )


def fits(found: Row) -> Iterator[Block]:
    yield "{size:,} values: mean {mean:.6g}, std {std:.4g}, skewness {skewness:.3f}".format(**found)
    tails = [
        (f"P({sign} {x:g})", key, i)
        for i, x in enumerate(found["thresholds"])
        for sign, key in (("<=", "below"), (">", "above"))
    ]
    levels = [f"{100 * p:g} %" for p in found["levels"]]
    yield table(
        ["law", "method", "distance", *levels, *(t[0] for t in tails), ""],
        (
            [
                law["family"],
                law.get("method", ""),
                f"{law['distance']:.4f}" if "distance" in law else "",
                *(number(value, 5) for value in law["quantiles"]),
                *(number(law[key][i], 3) for _, key, i in tails),
                "; ".join(law.get("warnings", ())),
            ]
            for law in laws_of(found)
        ),
    )
    yield f"nearest: {written(found['fits'][0])}"


def laws_of(found: Row) -> list[Row]:
    return [
        {"family": "raw sample", **found["raw"]},
        {"family": "kernel smoothing", **found["smoothed"]},
        *found["fits"],
    ]


def written(law: Row) -> str:
    values = ", ".join(f"{name} = {value:.7g}" for name, value in law["parameters"].items())
    return f"{law['distribution']}({values})"


def plan(found: Row) -> Iterator[Block]:
    if found["target"] and found["interval"]:
        yield (
            f"longest interval that keeps the probability below {found['target']:g}: "
            f"{found['interval']:.4g} {found['time_unit']}"
        )
        first = number(found["first_inspection_by"], 4)
        yield f"with no inspection, it stays below that until {first} {found['time_unit']}"
    yield table(
        ["at the horizon", "probability", "95 % interval"],
        (
            [label, number(curve["probability"][-1], 3), [curve["lower"][-1], curve["upper"][-1]]]
            for label, curve in (
                ("without inspections", found["without_inspections"]),
                (f"with {len(found['inspections'])} inspections", found["with_inspections"]),
            )
        ),
    )


def credible(estimate: Row) -> str:
    return "{:.4g} ({:.4g} to {:.4g})".format(estimate["median"], *estimate["interval"])


def identification(found: Row) -> Iterator[Block]:
    yield f"status: {found['status']}"
    yield f"probability of no crack, from even odds: {found['no_crack_probability']:.2g}"
    places = [("anywhere", "", found["estimates"])]
    if len(found["solutions"]) > 1:
        places += [
            (f"place {n}", f"{x['probability']:.0%}", x)
            for n, x in enumerate(found["solutions"], 1)
        ]
    yield table(
        ["if there is a crack", "probability", "position (m), 95 %", "depth ratio, 95 %"],
        (
            [name, share, credible(x["position"]), credible(x["depth_ratio"])]
            for name, share, x in places
        ),
    )
    fit = found["fit"]
    if "modes" in fit:
        rows = zip(fit["modes"], fit["measured"], fit["fitted"], strict=True)
        yield table(
            ["mode", fit["quantity"], "fitted"],
            ([m, number(a, 5), number(b, 5)] for m, a, b in rows),
        )
    known = (key for key in ("noise", "gain", "delay", "speed_factor") if fit.get(key) is not None)
    yield f"best fit: {', '.join(f'{key} {fit[key]:.5g}' for key in known)}"
    yield "{chains} chains: R-hat {r_hat:.3f}, {effective_draws:.0f} effective draws".format(
        **found["convergence"]
    )


def detection(found: Row) -> Iterator[Block]:
    unit = found["details"].get("unit")
    yield table(
        ["", found["size"] + (f" ({unit})" if unit else "")],
        ([key, number(found[key], 4)] for key in ("a50", "a90", "a90_95")),
    )


#: The heading and the tables of each analysis of a study, for one output.
ANALYSES = {
    "statistics": ("Statistics of", statistics),
    "sensitivity": ("Sobol indices of", sensitivity),
    "failure_curve": ("Distribution of", failure_curve),
    "fit": ("Fits of", fits),
    "inspections": ("Inspections, against", plan),
}
