"""What all figures share: colours, axes, and users' text."""

from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes

from ot_crackwave.errors import refuse

#: Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
GREY, LOAD, CRACK = "#B8B8B8", COLOURS[0], COLOURS[1]
_DASHES = ("-", "--", "-.", ":")


def axes(given: Axes | None) -> Axes:
    if given is None:
        from matplotlib import pyplot

        given = pyplot.subplots(layout="constrained")[1]
    given.spines[["top", "right"]].set_visible(False)
    return given


def line(index: int) -> dict[str, Any]:
    """Neighbouring lines differ in their dashes too, for print."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


def text(label: object, longest: int = 60) -> str:
    """Users' text as a label: no mathematics between dollars, and never hidden from a legend."""
    plain = "".join(c if c.isprintable() else " " for c in str(label))
    plain = plain if len(plain) <= longest else plain[: longest - 1] + "…"
    return " " * plain.startswith("_") + plain.replace("$", r"\$")


def with_unit(name: object, unit: str | None) -> str:
    return text(name) + (f" ({text(unit)})" if unit and unit != "-" else "")


def legend(ax: Axes) -> None:
    ax.legend(fontsize="small", frameon=False)


def arrow(ax: Axes, tip: Any, tail: Any, label: str = "") -> None:
    """A load at `tip`, whose `tail` is so many points away."""
    line = {"arrowstyle": "->", "color": LOAD, "linewidth": 1.3}
    ax.annotate(
        label,
        tip,
        tail,
        textcoords="offset points",
        arrowprops=line,
        color=LOAD,
        ha="center",
        va="center",
        fontsize="small",
    )


def plain(result: Any, key: str, what: str, analysis: str = "") -> Any:
    """The plain numbers of a result, which are known by holding `key`.

    Of a study's results, that is the first output of its `analysis`.
    """
    found = result.to_dict() if hasattr(result, "to_dict") else result
    if analysis and isinstance(found, Mapping) and found.get("command") == "run":
        if len(found.get(analysis, ())) > 1:
            raise refuse("results", f"hold several cases; pass one output of a row of {analysis!r}")
        found = next((row["outputs"] for row in found.get(analysis, ())), {})
    if isinstance(found, Mapping):
        for candidate in (found, *found.values()):
            if isinstance(candidate, Mapping) and key in candidate:
                return candidate
    raise refuse("", f"this figure needs {what}")
