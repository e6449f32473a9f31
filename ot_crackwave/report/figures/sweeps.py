"""Figures of a study's probabilities over its swept values."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ot_crackwave.display import style
from ot_crackwave.errors import InputError, refuse
from ot_crackwave.results.documents import RunDocument
from ot_crackwave.results.estimates import MethodRow, best, by_case, describe
from ot_crackwave.results.subject import Subject
from ot_crackwave.results.units import Written

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CURVES, _MOST_TICKS = 8, 9


class Sweep:
    """Each case's best row, and the swept paths' values, the longest list of numbers first."""

    def __init__(self, results: RunDocument, subject: Subject | InputError | None) -> None:
        self.rows = [best(case) for case in by_case(results.results)]
        if results.cases or len(self.rows) < 2 or all(row.probability is None for row in self.rows):
            raise refuse("results", "hold no probabilities of a sweep")
        lists: dict[str, list[Any]] = (results.study or {})["sweep"]
        paths = sorted(lists, key=lambda path: (not _are_numbers(lists[path]), -len(lists[path])))
        self.values = {path: lists[path] for path in paths}
        self.designed = next((row.design.parameter for row in self.rows if row.design), None)
        self._parameters = subject.model.parameters if isinstance(subject, Subject) else {}

    def label(self, path: str) -> str:
        values = self.values.get(path) or [row.design.value for row in self.rows if row.design]
        if values and isinstance(values[0], Written):
            return style.with_unit(path, values[0].unit)
        table, _, name = path.partition(".")
        if table == "inputs" and name.endswith((".mean", ".std", ".lower", ".upper")):
            name = name.rpartition(".")[0]
        return style.with_unit(
            path, self._parameters[name].unit if name in self._parameters else None
        )

    def height(self, row: MethodRow) -> tuple[float | None, ...]:
        """What is drawn of a row, and the two ends of its interval."""
        value, interval = row.probability, row.interval
        if self.designed:
            value, interval = (
                (row.design.value, row.design.interval) if row.design else (None, None)
            )
        return value, *(interval or (value, value))


def _are_numbers(values: Sequence[object]) -> bool:
    return all(type(value) in (int, float, Written) for value in values)


def curves(sweep: Sweep, ax: "Axes") -> None:
    path, values = next(iter(sweep.values.items()))
    is_numeric = _are_numbers(values)
    by_label: dict[str, list[MethodRow]] = {}
    for row in sweep.rows:
        others = {key: value for key, value in row.case.items() if key != path}
        by_label.setdefault(describe(others), []).append(row)
    labels = list(by_label)
    shown = np.unique(np.linspace(0, len(labels) - 1, _MOST_CURVES).round().astype(int))
    drawn = []
    for index, label in enumerate(labels[i] for i in shown):
        rows = by_label[label]
        places = [row.case[path] if is_numeric else values.index(row.case[path]) for row in rows]
        order = np.argsort(np.array(places, float), kind="stable")
        x = np.array(places, float)[order]
        y, lower, upper = np.array([sweep.height(row) for row in rows], float)[order].T
        in_doubt = np.array([row.status != "ok" for row in rows])[order]
        line = style.line(index)
        if not is_numeric:
            line["linestyle"] = ""
        ax.plot(x, y, marker="o", markersize=4, label=style.text(label, 70), **line)
        ax.vlines(x, lower, upper, color=line["color"], linewidth=1)
        ax.plot(x[in_doubt], y[in_doubt], "o", color=line["color"], mfc="white")
        drawn += y[np.isfinite(y)].tolist()
    ax.set(
        xlabel=sweep.label(path),
        ylabel=sweep.label(sweep.designed) if sweep.designed else style.PROBABILITY,
        yscale=style.scale_for(drawn or [0]),
    )
    if not is_numeric:
        ax.set_xticks(range(len(values)), [style.text(value, 20) for value in values])
    if len(labels) > 1:
        title = f"{len(shown)} of {len(labels)} curves" if len(shown) < len(labels) else ""
        below = (0.5, -0.22)
        ax.legend(
            fontsize="small", frameon=False, loc="upper center", bbox_to_anchor=below, title=title
        )


def colour_map(sweep: Sweep, ax: "Axes") -> None:
    if len(sweep.values) < 2 or sweep.designed:
        raise refuse("results", "hold no probabilities over two swept paths")
    ticks = {
        path: sorted(values) if _are_numbers(values) else values
        for path, values in list(sweep.values.items())[:2]
    }
    grid = np.zeros([len(values) for values in ticks.values()])
    doubtful = np.zeros(grid.shape, bool)
    for row in sweep.rows:
        at = tuple(values.index(row.case[path]) for path, values in ticks.items())
        grid[at] = np.maximum(grid[at], np.nan if row.probability is None else row.probability)
        doubtful[at] |= row.status != "ok"
    scale = style.scale_for(grid[grid > 0].tolist() or [0])
    image = ax.imshow(grid.T, origin="lower", aspect="auto", cmap="cividis", norm=scale)
    ax.figure.colorbar(image, ax=ax, label="highest " * (len(sweep.values) > 2) + style.PROBABILITY)
    marks = (doubtful, "X", "doubtful or failed"), (grid == 0, "o", "no failure seen")
    for marked, marker, label in marks:
        if marked.any():
            ax.plot(*np.nonzero(marked), marker, color="black", mfc="white", label=label)
            ax.legend(
                fontsize="small", frameon=False, ncols=2, loc="lower left", bbox_to_anchor=(0, 1)
            )
    for axis, (path, values) in zip((ax.xaxis, ax.yaxis), ticks.items(), strict=True):
        places = range(0, len(values), 1 + len(values) // _MOST_TICKS)
        texts = [f"{float(value):.4g}" for value in values] if _are_numbers(values) else values
        axis.set_ticks(places, [style.text(texts[place], 16) for place in places])
        axis.set_label_text(sweep.label(path))
