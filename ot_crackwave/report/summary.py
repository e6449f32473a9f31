"""What a reader must see first: the answer, and the warnings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf

from ot_crackwave.report import tables
from ot_crackwave.report.tables import Row, number, span
from ot_crackwave.study.study import describe

_RANKS = ("ok", "doubtful", "failed")
_APPROXIMATE = 1.0  # an interval narrower than this share of its value beats an approximation


@dataclass(frozen=True)
class Answer:
    subject: str
    value: str
    detail: str
    status: str = "ok"


def best(rows: Sequence[Row]) -> Row:
    """Of one case's methods, the most precise among those with the best status."""

    def width(row: Row) -> float:
        if not row["probability"]:
            return inf
        if not row["interval"]:
            return _APPROXIMATE
        return float((row["interval"][1] - row["interval"][0]) / row["probability"])

    return min(rows, key=lambda row: (_RANKS.index(row["status"]), width(row)))


def by_case(rows: Sequence[Row]) -> list[list[Row]]:
    cases: dict[str, list[Row]] = {}
    for row in rows:
        cases.setdefault(repr(row["case"]), []).append(row)
    return list(cases.values())


def answers(results: Row) -> list[Answer]:
    if results["command"] == "fit":
        return [_nearest(results["column"], results, "ok")]
    if results["command"] == "identify":
        return list(_crack(results))
    if results["command"] == "pod":
        bound = number(results["a90_95"], 4) if results["a90_95"] else "none"
        size = f"{number(results['a90'], 4)} {results['size_unit'] or ''}".rstrip()
        detail = f"95 % upper bound (a90/95): {bound}; a50: {number(results['a50'], 4)}"
        return [Answer(f"{results['size']} found nine times in ten (a90)", size, detail)]
    return [*_probability(results["results"]), *_analyses(results)]


def _probability(rows: Sequence[Row]) -> Iterator[Answer]:
    chosen = [best(case) for case in by_case(rows)]
    known = [row for row in chosen if row["probability"] is not None]
    status = max((row["status"] for row in chosen), key=_RANKS.index, default="ok")
    if not known:
        yield from [
            Answer("Probability of failure", "no answer", "See the warnings.", status)
        ] * bool(rows)
        return
    row = max(known, key=lambda row: row["probability"])
    precision = (
        f"95 % interval {span(row['interval'], 3)}"
        if row["interval"]
        else "an approximation, with no interval"
    )
    value = number(row["probability"], 3) if row["probability"] else "no failure seen"
    detail = f"{precision}; by {row['method']}"
    if designs := [row["design"] for row in known if row["design"]]:
        values = sorted({design["value"] for design in designs})
        spread = (
            f"95 % interval {span(designs[0]['interval'], 4)}; "
            if len(chosen) == 1 and designs[0]["interval"]
            else ""
        )
        yield Answer(
            f"{designs[0]['parameter']} that meets the target",
            span(sorted({values[0], values[-1]}), 4),
            f"{spread}probability of failure {value}; by {row['method']}",
            status,
        )
    elif len(chosen) == 1:
        yield Answer("Probability of failure", value, detail, status)
    else:
        lost = len(chosen) - len(known)
        detail += f"; at {describe(row['case'])}" + f"; no answer in {lost:,} of them" * bool(lost)
        yield Answer(
            f"Highest probability of failure in {len(chosen):,} cases", value, detail, status
        )


def _analyses(results: Row) -> Iterator[Answer]:
    for name in tables.ANALYSES:
        # Beside a probability, only a plan of inspections is an answer of its own.
        if len(results[name]) != 1 or (results["results"] and name != "inspections"):
            continue
        (row,) = results[name]
        if row["status"] == "failed":
            yield Answer(name, "no answer", "See the warnings.", "failed")
        for output, found in list(row["outputs"].items())[:3]:
            yield _analysis(name, output, found, row["status"])


def _analysis(name: str, output: str, found: Row, status: str) -> Answer:
    if name == "fit":
        return _nearest(output, found, status)
    if name == "statistics":
        detail = f"95 % interval {span(found['mean_interval'], 4)}"
        return Answer(f"Mean of {output}", number(found["mean"], 4), detail, status)
    if name == "sensitivity":
        first = max(found, key=lambda path: found[path]["total"])
        detail = f"total Sobol index {span(found[first]['total_interval'], 2)}"
        return Answer(f"Input that matters most to {output}", first, detail, status)
    curve = found.get("with_inspections", found)
    value, horizon = number(curve["probability"][-1], 3), f"{output} = {curve['times'][-1]:.4g}"
    interval = f"95 % interval {span([curve['lower'][-1], curve['upper'][-1]], 3)}"
    if found.get("target") and found["interval"]:
        detail = f"probability of failure {value} by {horizon}, {interval}"
        return Answer(
            f"Longest interval between inspections ({found['time_unit']})",
            number(found["interval"], 4),
            detail,
            status,
        )
    subject = f"Probability of failure by {horizon}" + ", as inspected" * (name == "inspections")
    return Answer(subject, value, interval, status)


def _nearest(name: str, found: Row, status: str) -> Answer:
    law = found["fits"][0]
    detail = f"{tables.written(law)}; distance {law['distance']:.4f} from {found['size']:,} values"
    return Answer(f"Law nearest to {name}", law["family"], detail, status)


def _crack(found: Row) -> Iterator[Answer]:
    none, status = found["no_crack_probability"], found["status"]
    if none > 0.05:
        deepest = found["estimates"]["depth_ratio"]["interval"][1]
        detail = (
            f"probability of no crack {none:.2g}; a depth ratio up to {deepest:.2g} could have "
            "been missed"
        )
        yield Answer("Crack", "no clear evidence", detail, status)
        return
    places = found["solutions"]
    if len(places) > 1:
        positions = " or ".join(f"{place['position']['median']:.4g}" for place in places)
        shares = ", ".join(f"{place['probability']:.0%}" for place in places)
        yield Answer("Position (m)", positions, f"with the probabilities {shares}", status)
    for name, key in [("Position (m)", "position"), ("Depth ratio", "depth_ratio")][
        len(places) > 1 :
    ]:
        estimate = found["estimates"][key]
        detail = f"95 % credible interval {span(estimate['interval'], 4)}"
        yield Answer(name, number(estimate["median"], 4), detail, status)


def warnings(results: Row) -> Iterator[tuple[str, str]]:
    """Each with its kind: "error" or "warning"."""
    if results["command"] != "run":
        yield from (("warning", text) for text in _about_the_answer(results))
        return
    # A warning that many cases share is given once.
    cases: dict[tuple[str, str, str], list[Row]] = {}
    for name in ("results", *tables.ANALYSES):
        for row in results[name]:
            kind = "error" if row["status"] == "failed" else "warning"
            outputs = row["outputs"].values() if name in ("fit", "inspections") else ()
            for text in (
                *row["warnings"],
                *(text for found in outputs for text in _about_the_answer(found)),
            ):
                cases.setdefault((kind, row.get("method", name), text), []).append(row["case"])
    for (kind, label, text), points in cases.items():
        where = (
            "; ".join(map(describe, points[:3])) if len(points) <= 3 else f"{len(points):,} cases"
        )
        yield kind, f"{label} ({where}): {text}" if points[0] else f"{label}: {text}"


def _about_the_answer(found: Row) -> Iterator[str]:
    yield from found["warnings"]
    for nearest in found.get("fits", ())[:1]:
        yield from (f"the nearest law, {nearest['family']}: {text}" for text in nearest["warnings"])
