"""Figures of a study's probabilities. `results` is what `run_study` or `load_results` returns."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize

from ot_crackwave.errors import InputError, refuse
from ot_crackwave.report import style, summary
from ot_crackwave.report.tables import Row
from ot_crackwave.study.study import Study, describe

PROBABILITY = "probability of failure"
_MOST_CURVES, _MOST_BARS = 8, 15


def _cases(results: Row) -> list[list[Row]]:
    return summary.by_case(style.plain(results, "results", "a study's results")["results"])


def _of_one_case(results: Row, key: str, lack: str) -> list[Row]:
    cases = _cases(results)
    if len(cases) > 1:
        raise refuse("results", "hold several cases; plot them with sweep")
    rows = [row for case in cases for row in case if row.get(key) not in (None, [])]
    if not rows:
        raise refuse("results", f"hold no {lack}")
    return rows


def _label(row: Row) -> str:
    return style.text(row["method"], 30) + " (doubtful)" * bool(row["status"] != "ok")


def _scale(values: Sequence[float]) -> str:
    return "log" if min(values) > 0 and max(values) > 20 * min(values) else "linear"


def methods(results: Row, ax: Axes | None = None) -> Axes:
    """Each method's probability and its 95 % interval."""
    rows = _of_one_case(results, "probability", "probability")
    ax = style.axes(ax)
    for place, row in enumerate(rows):
        colour = style.line(place)["color"]
        ax.plot(row["interval"] or [], [place] * len(row["interval"] or []), "|-", color=colour)
        ax.plot(
            row["probability"],
            place,
            "o",
            color=colour,
            mfc=colour if row["status"] == "ok" else "white",
        )
    ax.set_yticks(range(len(rows)), [_label(row) for row in rows])
    ax.set(
        xlabel=PROBABILITY,
        xscale=_scale([row["probability"] for row in rows]),
        ylim=(len(rows) - 0.5, -0.5),
    )
    if ax.get_xscale() == "linear":
        ax.locator_params(axis="x", nbins=5)
    return ax


def convergence(results: Row, ax: Axes | None = None) -> Axes:
    """The running estimate and its 95 % interval, for the methods that keep one."""
    rows = _of_one_case(results, "convergence", "running estimate")
    ax = style.axes(ax)
    for row in rows:
        line = style.line(results["results"].index(row))
        samples, probability, lower, upper = np.array(row["convergence"], float).T
        ax.plot(samples, probability, marker=".", label=_label(row), **line)
        ax.fill_between(samples, lower, upper, color=line["color"], alpha=0.15, linewidth=0)
    top = max(row["convergence"][-1][3] for row in rows)
    ax.set(xscale="log", xlabel="samples", ylabel=PROBABILITY, ylim=(0, min(2 * top, 1.02)))
    style.legend(ax)
    return ax


def importance_factors(results: Row, ax: Axes | None = None) -> Axes:
    """The inputs' shares at the design point of the first method that found one."""
    row = _of_one_case(results, "importance_factors", "design point")[0]
    shares = sorted(row["importance_factors"].items(), key=lambda item: item[1])[-_MOST_BARS:]
    ax = style.axes(ax)
    ax.barh(range(len(shares)), [100 * share for _, share in shares], 0.6, color=style.COLOURS[0])
    ax.set_yticks(range(len(shares)), [style.text(name, 36) for name, _ in shares])
    ax.set(xlabel="importance factor (%)", xlim=(0, 100))
    return ax


def sobol_indices(indices: Row, ax: Axes | None = None) -> Axes:
    """`indices` is one output of a study's [sensitivity]; of its whole results, the first."""
    if isinstance(indices.get("command"), str):
        outputs = [one for row in indices.get("sensitivity", ()) for one in row["outputs"].values()]
        if not outputs or len(indices["sensitivity"]) > 1:
            raise refuse("results", "hold no Sobol indices, or those of several cases")
        indices = outputs[0]
    names = sorted(indices, key=lambda name: indices[name]["total"])[-_MOST_BARS:]
    ax, places = style.axes(ax), np.arange(len(names))
    for index, (key, label) in enumerate((("first", "first order"), ("total", "total"))):
        values = np.array([indices[name][key] for name in names])
        ends = np.array([indices[name][f"{key}_interval"] for name in names]).T
        ax.barh(
            places + 0.18 - 0.36 * index,
            values,
            0.34,
            xerr=abs(ends - values),
            color=style.COLOURS[4 * index],
            label=label,
        )
    ax.set_yticks(places, [style.text(name, 36) for name in names])
    ax.set(xlabel="Sobol index")
    style.legend(ax)
    return ax


def _swept(results: Row) -> tuple[list[Row], dict[str, list[Any]]]:
    """Each case's best row, and the values of the swept paths, the longest list first."""
    rows = [summary.best(case) for case in _cases(results)]
    if not any(row["probability"] is not None for row in rows) or len(rows) < 2:
        raise refuse("results", "hold no probabilities of a sweep")
    lists = results["study"]["sweep"].items()
    return rows, dict(sorted(lists, key=lambda item: (not _are_numbers(item[1]), -len(item[1]))))


def _are_numbers(values: list[Any]) -> bool:
    return all(type(value) in (int, float) for value in values)


def _axis_label(results: Row, path: str) -> str:
    try:
        parameters = Study(results["study"]).first_case().model.parameters
    except InputError:
        parameters = {}
    table, _, name = path.partition(".")
    if table == "inputs" and name.endswith((".mean", ".std", ".lower", ".upper")):
        name = name.rpartition(".")[0]
    return style.with_unit(path, parameters[name].unit if name in parameters else None)


def sweep(results: Row, ax: Axes | None = None) -> Axes:
    """Each case's best probability (or designed value) along the longest swept list.

    Further swept paths give a curve each, up to eight. A doubtful point is hollow.
    """
    rows, swept = _swept(results)
    (path, values), *_ = swept.items()
    sized = next((row["design"]["parameter"] for row in rows if row["design"]), None)
    curves: dict[str, list[Row]] = {}
    for row in rows:
        others = {key: value for key, value in row["case"].items() if key != path}
        curves.setdefault(describe(others), []).append(row)
    ax, is_numeric, drawn = style.axes(ax), _are_numbers(values), []
    shown = np.unique(np.linspace(0, len(curves) - 1, _MOST_CURVES).round().astype(int))
    for index, (label, own) in enumerate(list(curves.items())[i] for i in shown):
        points = []
        for row in own:
            x = row["case"][path] if is_numeric else values.index(row["case"][path])
            of = row["design"] or {"value": None, "interval": None} if sized else row
            y = of["value" if sized else "probability"]
            points.append([x, y, *(of["interval"] or (y, y)), row["status"] == "ok"])
        x, y, lower, upper, is_ok = np.array(sorted(points, key=lambda p: p[0]), float).T
        line: dict[str, Any] = style.line(index) | ({} if is_numeric else {"linestyle": ""})
        ax.plot(x, y, marker="o", markersize=4, label=style.text(label, 70), **line)
        ax.vlines(x, lower, upper, color=line["color"], linewidth=1)
        ax.plot(x[is_ok == 0], y[is_ok == 0], "o", color=line["color"], mfc="white")
        drawn += y[np.isfinite(y)].tolist()
    ax.set(
        xlabel=_axis_label(results, path),
        ylabel=_axis_label(results, sized) if sized else PROBABILITY,
        yscale=_scale(drawn or [0]),
    )
    if not is_numeric:
        ax.set_xticks(range(len(values)), [style.text(value, 20) for value in values])
    if len(curves) > 1:
        ax.legend(
            fontsize="small",
            frameon=False,
            loc="upper center",
            bbox_to_anchor=(0.5, -0.22),
            title=f"{len(shown)} of {len(curves)} curves" * (len(shown) < len(curves)),
        )
    return ax


def sweep_map(results: Row, ax: Axes | None = None) -> Axes:
    """The probability over the two longest swept lists; the highest, if more are swept."""
    rows, swept = _swept(results)
    if len(swept) < 2 or any(row["design"] for row in rows):
        raise refuse("results", "hold no probabilities over two swept paths")
    paths = list(swept)[:2]
    lists = [sorted(swept[path]) if _are_numbers(swept[path]) else swept[path] for path in paths]
    grid = np.zeros([len(values) for values in lists])
    doubtful = np.zeros(grid.shape, bool)
    for row in rows:
        at = tuple(values.index(row["case"][p]) for p, values in zip(paths, lists, strict=True))
        grid[at] = np.maximum(
            grid[at], np.nan if row["probability"] is None else row["probability"]
        )
        doubtful[at] |= row["status"] != "ok"
    positive = grid[grid > 0].tolist() or [0]
    ax, norm = style.axes(ax), LogNorm() if _scale(positive) == "log" else Normalize()
    image = ax.imshow(grid.T, origin="lower", aspect="auto", cmap="cividis", norm=norm)
    ax.figure.colorbar(image, ax=ax, label="highest " * (len(swept) > 2) + PROBABILITY)
    for marked, marker, label in (
        (doubtful, "X", "doubtful or failed"),
        (grid == 0, "o", "no failure seen"),
    ):
        if marked.any():
            ax.plot(*np.nonzero(marked), marker, color="black", mfc="white", label=label)
            ax.legend(
                fontsize="small", frameon=False, ncols=2, loc="lower left", bbox_to_anchor=(0, 1)
            )
    for axis, path, values in zip((ax.xaxis, ax.yaxis), paths, lists, strict=True):
        places = range(0, len(values), 1 + len(values) // 9)
        axis.set_ticks(
            places,
            [
                style.text(f"{values[i]:.4g}" if _are_numbers(values) else values[i], 16)
                for i in places
            ],
        )
        axis.set_label_text(_axis_label(results, path))
    return ax
