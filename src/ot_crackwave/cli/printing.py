"""Results as tables on standard output."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from ot_crackwave.cli.text import complain, plain
from ot_crackwave.study.case import Case
from ot_crackwave.study.study import describe

Row = Mapping[str, Any]

_COLOURS = {"doubtful": "yellow", "failed": "red"}


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Cells are never cut short or read as markup, however narrow the terminal."""
    columns = [Column(Text(plain(header))) for header in headers]
    table = Table(
        *columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1)
    )
    for row in rows:
        cells = [_cell(value) for value in row]
        table.add_row(*(Text(plain(cell), style=_COLOURS.get(cell, "")) for cell in cells))
    if table.rows:
        Console(width=10_000).print(table)
        print()


def _cell(value: object) -> str:
    if isinstance(value, list | tuple):
        return " to ".join(_number(end, 3) for end in value)
    return _number(value, 7)


def _number(value: object, digits: int) -> str:
    if not isinstance(value, float):
        return "-" if value is None else str(value)
    # Near 1, what matters of a probability is how far it falls short.
    return f"{value:.{digits}g}" if not 0.9995 < value < 1 else f"{value:.12g}"


def print_case(case: Case, cases: int) -> None:
    print(f"The study is valid: {cases:,} case{'s' * (cases > 1)}", end="")
    print(plain(f", by {', '.join(case.file.methods)}.") if case.file.methods else ".", end="\n\n")
    print_table(
        ["parameter", "nominal", "unit", "law"],
        (
            [
                path,
                _cell(parameter.value) + " (derived)" * parameter.derived,
                parameter.unit,
                _law(case, path),
            ]
            for path, parameter in case.model.parameters.items()
        ),
    )
    print_table(["output", "unit"], case.model.output_units.items())
    for remark in case.model._remarks(list(case.marginals)):
        print(plain(remark))


def _law(case: Case, path: str) -> str:
    if path not in case.marginals:
        return ""
    law = case.marginals[path]
    low, high = (law.computeQuantile(level)[0] for level in (0.05, 0.95))
    return f"{case.file.inputs[path].distribution}, 90 % within {low:.4g} to {high:.4g}"


def print_outputs(outputs: Mapping[str, float | None], units: Mapping[str, str]) -> None:
    print_table(["output", "value", "unit"], ([n, value, units[n]] for n, value in outputs.items()))


def print_results(document: Row) -> None:
    if document["title"]:
        print(plain(document["title"]), end="\n\n")
    results = document["results"]
    _print_estimates(results)
    if results and not results[0]["case"]:
        _print_particulars(results)
    for row in document["statistics"]:
        _print_statistics(row)
    for row in document["sensitivity"]:
        _print_sensitivity(row)
    for row in document["failure_curve"]:
        for output, curve in row["outputs"].items():
            _heading("Distribution", output, row)
            print_curve(curve)
    for row in document["fit"]:
        for output, found in row["outputs"].items():
            _heading("Fits", output, row)
            print_fits(found)
            for warning in found["warnings"]:
                complain("warning", warning)
    for row in document["inspections"]:
        for output, plan in row["outputs"].items():
            _heading("Inspections, in the unit", output, row)
            _print_plan(plan)


def _print_estimates(results: Sequence[Row]) -> None:
    swept = list(results[0]["case"]) if results else []
    sized = next(([row["design"]["parameter"]] for row in results if row["design"]), [])
    print_table(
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
                _number(row["probability"], 4),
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
        return _cell(design["value"])
    return "{:.5g} ({:.5g} to {:.5g})".format(design["value"], *design["interval"])


def _print_particulars(results: Sequence[Row]) -> None:
    if located := next((row for row in results if row["design_point"]), None):
        print_table(
            ["input", f"design point ({located['method']})", "importance"],
            (
                [name, _number(value, 5), f"{located['importance_factors'][name]:.1%}"]
                for name, value in located["design_point"].items()
            ),
        )
    if thresholds := next((row["thresholds"] for row in results if row["thresholds"]), None):
        print(f"threshold: {', '.join(map(_cell, thresholds))}")
    for remark in results[0]["model_remarks"]:
        print(plain(remark))
    for row in results:
        if row["details"]:
            print(plain(f"{row['method']}: {row['details']}"))


def _heading(what: str, output: str, row: Row) -> None:
    case = f" ({describe(row['case'])})" if row["case"] else ""
    print("\n" + plain(f"{what} of {output}{case}"))


def _print_statistics(row: Row) -> None:
    for output, found in row["outputs"].items():
        _heading("Statistics", output, row)
        moments = [
            [key, found[key], found.get(f"{key}_interval")]
            for key in ("mean", "std", "skewness", "kurtosis")
        ]
        quantiles = [
            [f"{100 * q['level']:g} % quantile", q["value"], q["interval"]]
            for q in found["quantiles"]
        ]
        print_table(
            ["", "value", "95 % interval"],
            (
                [key, _number(value, 5), ends and " to ".join(_number(x, 5) for x in ends)]
                for key, value, ends in moments + quantiles
            ),
        )


def _print_sensitivity(row: Row) -> None:
    for output, found in row["outputs"].items():
        _heading("Sobol indices", output, row)
        print_table(
            ["input", "first order", "total"],
            (
                [
                    name,
                    *(
                        f"{of[key]:.3f} ± {of[f'{key}_interval'][1] - of[key]:.3f}"
                        for key in ("first", "total")
                    ),
                ]
                for name, of in found.items()
            ),
        )


def print_curve(curve: Row) -> None:
    every = max(len(curve["times"]) // 10, 1) if len(curve["times"]) > 30 else 1
    points = zip(
        *(curve[key][::every] for key in ("times", "probability", "lower", "upper")), strict=True
    )
    print_table(
        ["time", "probability", "95 % interval"],
        ([_number(t, 4), _number(p, 4), ends] for t, p, *ends in points),
    )


def print_fits(found: Row) -> None:
    print(
        "{size:,} values: mean {mean:.6g}, std {std:.4g}, skewness {skewness:.3f}\n".format(**found)
    )
    tails = [
        (f"P({sign} {x:g})", key, i)
        for i, x in enumerate(found["thresholds"])
        for sign, key in (("<=", "below"), (">", "above"))
    ]
    laws = [
        {"family": "raw sample", **found["raw"]},
        {"family": "kernel smoothing", **found["smoothed"]},
        *found["fits"],
    ]
    print_table(
        [
            "law",
            "method",
            "distance",
            *(f"{100 * p:g} %" for p in found["levels"]),
            *(t[0] for t in tails),
            "",
        ],
        (
            [
                law["family"],
                law.get("method", ""),
                f"{law['distance']:.4f}" if "distance" in law else "",
                *(_number(value, 5) for value in law["quantiles"]),
                *(_number(law[key][i], 3) for _, key, i in tails),
                "; ".join(law.get("warnings", ())),
            ]
            for law in laws
        ),
    )
    best = found["fits"][0]
    parameters = ", ".join(f"{name} = {value:.7g}" for name, value in best["parameters"].items())
    print(f"nearest: {best['distribution']}({parameters})")


def _print_plan(plan: Row) -> None:
    if plan["target"] and plan["interval"]:
        print(
            f"longest interval that keeps the probability below {plan['target']:g}: "
            f"{plan['interval']:.4g}"
        )
        print(f"with no inspection, it stays below that until {plan['first_inspection_by']:.4g}")
    print_table(
        ["at the horizon", "probability", "95 % interval"],
        (
            [label, _number(curve["probability"][-1], 3), [curve["lower"][-1], curve["upper"][-1]]]
            for label, curve in (
                ("without inspections", plan["without_inspections"]),
                (f"with {len(plan['inspections'])} inspections", plan["with_inspections"]),
            )
        ),
    )
    for warning in plan["warnings"]:
        complain("warning", warning)


def print_identification(found: Row) -> None:
    def cell(estimate: Row) -> str:
        return "{:.4g} ({:.4g} to {:.4g})".format(estimate["median"], *estimate["interval"])

    print(f"status: {found['status']}")
    print(f"probability of no crack, from even odds: {found['no_crack_probability']:.2g}\n")
    print_table(
        ["if there is a crack", "probability", "position (m), 95 %", "depth ratio, 95 %"],
        [
            [
                "anywhere",
                "",
                cell(found["estimates"]["position"]),
                cell(found["estimates"]["depth_ratio"]),
            ],
            *(
                [
                    f"place {n}",
                    f"{one['probability']:.0%}",
                    cell(one["position"]),
                    cell(one["depth_ratio"]),
                ]
                for n, one in enumerate(
                    found["solutions"] if len(found["solutions"]) > 1 else (), 1
                )
            ),
        ],
    )
    fit = found["fit"]
    if "modes" in fit:
        rows = zip(fit["modes"], fit["measured"], fit["fitted"], strict=True)
        print_table(
            ["mode", fit["quantity"], "fitted"],
            ([m, _number(a, 5), _number(b, 5)] for m, a, b in rows),
        )
    values = (
        f"{key} {fit[key]:.5g}" for key in ("noise", "gain", "delay", "speed_factor") if key in fit
    )
    print(f"best fit: {', '.join(values)}")
    print(
        "{chains} chains: R-hat {r_hat:.3f}, {effective_draws:.0f} effective draws".format(
            **found["convergence"]
        )
    )


def print_detection(found: Row) -> None:
    unit = found["details"].get("unit")
    print_table(
        ["", found["size"] + (f" ({unit})" if unit else "")],
        ([key, _number(found[key], 4)] for key in ("a50", "a90", "a90_95")),
    )
