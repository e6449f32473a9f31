"""`ot-crackwave identify` and `ot-crackwave pod`."""

import re
from argparse import Namespace
from typing import Any

import numpy as np

from ot_crackwave.cli.reading import data_source, deliver, read_study, read_table
from ot_crackwave.errors import refuse
from ot_crackwave.inspection import detection, identification, sensing
from ot_crackwave.reliability.estimation import collected_warnings
from ot_crackwave.study.documents import document

_ROLES = ("time", "signal", "baseline", "mode", "frequency", "intact", "ratio")
# Headers that say what a column of frequencies is.
_HEADERS = {
    "mode": "^mode",
    "ratio": "ratio",
    "intact": "intact|undamaged|healthy",
    "frequency": "freq|hz|crack|damaged",
}


def _measurement(arguments: Namespace) -> dict[str, Any]:
    named = {role: getattr(arguments, role) for role in _ROLES if getattr(arguments, role)}
    if named:
        columns = dict(
            zip(named, read_table(arguments, list(named.values())).values(), strict=True)
        )
    else:
        table, columns = read_table(arguments, None), {}
        for name, values in table.items():
            role = next(
                (role for role, pattern in _HEADERS.items() if re.search(pattern, name, re.I)), ""
            )
            columns[role] = values
        if "" in columns or len(columns) < len(table):
            if len(table) != 2:
                raise refuse(
                    "",
                    f"say which of {', '.join(table)} to use, with --time and --signal, "
                    "--frequency or --ratio",
                )
            columns = dict(zip(("time", "signal"), table.values(), strict=True))
    if arguments.baseline_file:
        other = Namespace(
            **vars(arguments) | {"file": arguments.baseline_file, "baseline_file": None}
        )
        intact = _measurement(other)
        if "baseline" in columns or not np.array_equal(intact["times"], columns.get("time", [])):
            raise refuse(
                "--baseline-file", "must have the signal's own times, and excludes --baseline"
            )
        columns["baseline"] = intact["signal"]
    if "intact" in columns:
        if "frequency" not in columns or not (columns["intact"] > 0).all():
            raise refuse("--intact", "must be above 0, and needs --frequency")
        columns["ratio"] = columns.pop("frequency") / columns.pop("intact")
    keywords = {
        "times": "time",
        "signal": "signal",
        "baseline": "baseline",
        "modes": "mode",
        "frequencies": "frequency",
        "ratios": "ratio",
    }
    return {keyword: columns.get(role) for keyword, role in keywords.items()}


def identify(arguments: Namespace) -> int:
    case = read_study(arguments).first_case()
    measurement = _measurement(arguments)

    def compute() -> dict[str, Any]:
        settings = case.file.identify.model_dump() if case.file.identify else {}
        with collected_warnings():
            found = identification.identify(
                case.model, **measurement, seed=case.file.seed, **settings
            )
        return document(
            "identify",
            {
                "title": case.file.title,
                **found.to_dict(),
                "data": data_source(arguments),
                "seed": case.file.seed,
                "study": case.resolved(),
            },
        )

    return deliver(arguments, [case.resolved(), measurement], compute)


def pod(arguments: Namespace) -> int:
    if arguments.size is None:
        return _pod_of_a_study(arguments)
    if arguments.set or (arguments.hit is None) == (arguments.signal is None):
        raise refuse("", "with --size give either --hit, or --signal and --threshold; and no --set")
    sizes, values = read_table(
        arguments, [arguments.size, arguments.hit or arguments.signal]
    ).values()
    options = {
        key: getattr(arguments, key)
        for key in ("threshold", "log_signal", "censor_below", "censor_above")
    }
    if arguments.hit:
        if any(value is not None and value is not False for value in options.values()):
            raise refuse("--hit", "takes no threshold, censoring or --log-signal")
        found = detection.detection_from_hits(
            sizes, values, log_size=arguments.log_size, link=arguments.link or "logit"
        )
    elif arguments.threshold is None or arguments.link:
        raise refuse("--signal", "needs --threshold, and takes no --link")
    else:
        found = detection.detection_from_signals(
            sizes, values, log_size=arguments.log_size, **options
        )
    results = document(
        "pod", {"size": arguments.size, **found.to_dict(), "data": data_source(arguments)}
    )
    return deliver(arguments, [found.details], lambda: results)


def _pod_of_a_study(arguments: Namespace) -> int:
    if arguments.file.suffix.lower() != ".toml":
        raise refuse("--size", "is needed with a data file; only a study (.toml) goes without")
    case = read_study(Namespace(study=arguments.file, set=arguments.set)).first_case()
    if case.file.sensor is None:
        raise refuse("sensor", "is missing; add a [sensor] table with noise and sampling_rate")
    sensor = case.file.sensor.model_dump()

    def compute() -> dict[str, Any]:
        with collected_warnings() as (notes, doubts):
            laws = case.distribution if case.marginals else None
            found = sensing.detection_by_waves(case.model, laws, seed=case.file.seed, **sensor)
        fields = found.to_dict() | {"warnings": [*found.warnings, *doubts, *notes]}
        return document(
            "pod",
            {
                "title": case.file.title,
                "size": "depth",
                **fields,
                "seed": case.file.seed,
                "study": case.resolved(),
            },
        )

    return deliver(arguments, [case.resolved()], compute)
