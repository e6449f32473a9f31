"""Results as CSV in which no text can pass for a formula."""

import csv
import io
from collections.abc import Iterator
from typing import Any

from ot_crackwave.report import tables
from ot_crackwave.report.tables import Row


def to_csv(results: Row) -> str:
    rows = list(_ROWS[results["command"]](results))
    headers = list(dict.fromkeys(key for row in rows for key in row))
    text = io.StringIO()
    lines: list[list[Any]] = [headers, *([row.get(key) for key in headers] for row in rows)]
    # Quotes keep text whole where a spreadsheet splits at semicolons or tabs too.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([_harmless(value) for value in line] for line in lines)
    # Excel takes a file for UTF-8 only if it has this mark.
    return "\ufeff" * (not text.getvalue().isascii()) + text.getvalue()


def _harmless(value: object) -> object:
    if value is None or isinstance(value, int | float):
        return value
    text = "".join(c if c.isprintable() else " " for c in str(value))
    return "'" * text.lstrip().startswith(tuple("=+-@\uff1d\uff0b\uff0d\uff20")) + text


def _ends(interval: Any, prefix: str = "") -> Row:
    return dict(zip((f"{prefix}lower", f"{prefix}upper"), interval or (None, None), strict=True))


def _swept(row: Row) -> Row:
    return {"study.seed" if path == "seed" else path: value for path, value in row["case"].items()}


def _run(results: Row) -> Iterator[Row]:
    for row in results["results"]:
        design = row["design"]
        yield {
            **_swept(row),
            **{key: row[key] for key in ("method", "status", "probability")},
            **_ends(row["interval"]),
            **{
                key: row[key]
                for key in ("beta", "cov", "threshold", "evaluations", "seconds", "seed")
            },
            **(
                {"design": design["value"], **_ends(design["interval"], "design_")}
                if design
                else {}
            ),
            "warnings": "; ".join(row["warnings"]),
        }
    for name in () if results["results"] else tables.ANALYSES:
        for row in results[name]:
            about = {**_swept(row), "analysis": name, "status": row["status"]}
            for output, found in row["outputs"].items() or [(None, None)]:
                for line in _ANALYSES[name](found) if found else [{}]:
                    yield {
                        **about,
                        "output": output,
                        **line,
                        "warnings": "; ".join(row["warnings"]),
                    }


def _statistics(found: Row) -> Iterator[Row]:
    for key in ("mean", "std", "skewness", "kurtosis"):
        yield {"quantity": key, "value": found[key], **_ends(found.get(f"{key}_interval"))}
    for one in found["quantiles"]:
        yield {
            "quantity": f"quantile {one['level']}",
            "value": one["value"],
            **_ends(one["interval"]),
        }


def _sensitivity(found: Row) -> Iterator[Row]:
    for path, indices in found.items():
        for key in ("first", "total"):
            yield {
                "input": path,
                "quantity": key,
                "value": indices[key],
                **_ends(indices[f"{key}_interval"]),
            }


def _curve(curve: Row) -> Iterator[Row]:
    for index, time in enumerate(curve["times"]):
        yield {
            "time": time,
            **{key: curve[key][index] for key in ("probability", "lower", "upper")},
        }


def _plan(plan: Row) -> Iterator[Row]:
    for key in ("interval", "first_inspection_by"):
        yield {"quantity": key, "value": plan[key]}
    for key in ("with_inspections", "without_inspections"):
        yield from ({"quantity": key, **line} for line in _curve(plan[key]))


def _fits(found: Row) -> Iterator[Row]:
    for law in tables.laws_of(found):
        yield {
            **{key: law.get(key) for key in ("family", "method", "distance")},
            "law": tables.written(law) if "parameters" in law else None,
            **{f"quantile {p}": x for p, x in zip(found["levels"], law["quantiles"], strict=True)},
            **{
                f"{side} {x}": law[side][i]
                for i, x in enumerate(found["thresholds"])
                for side in ("below", "above")
            },
            "remarks": "; ".join(law.get("warnings", ())),
        }


def _identification(found: Row) -> Iterator[Row]:
    about = {"status": found["status"], "warnings": "; ".join(found["warnings"])}
    for name, one in found["estimates"].items():
        yield {"quantity": name, "value": one["median"], **_ends(one["interval"]), **about}
    yield {"quantity": "no_crack_probability", "value": found["no_crack_probability"], **about}


def _detection(found: Row) -> Iterator[Row]:
    for name, level in (("a50", 0.5), ("a90", 0.9), ("a90_95", 0.9)):
        yield {
            "quantity": name,
            "size": found[name],
            "probability": level,
            "warnings": "; ".join(found["warnings"]),
        }
    for size, probability in zip(found["sizes"], found["probabilities"], strict=True):
        yield {"quantity": "curve", "size": size, "probability": probability}


_ANALYSES = {
    "statistics": _statistics,
    "sensitivity": _sensitivity,
    "failure_curve": _curve,
    "fit": _fits,
    "inspections": _plan,
}
_ROWS = {"run": _run, "fit": _fits, "identify": _identification, "pod": _detection}
