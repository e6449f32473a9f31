"""`ot-crackwave identify` and `ot-crackwave pod`."""

from argparse import Namespace
from typing import Any

from ot_crackwave.cli.measured import measurement
from ot_crackwave.cli.reading import data_source, deliver, read_study, read_table
from ot_crackwave.data.units import stated_unit
from ot_crackwave.errors import refuse
from ot_crackwave.inspection import detection, identification, sensing
from ot_crackwave.inspection.settings import IdentificationSettings
from ot_crackwave.reliability.estimation import collected_warnings
from ot_crackwave.study.documents import document


def identify(arguments: Namespace) -> int:
    case = read_study(arguments).first_case()
    settings = case.file.identify or IdentificationSettings()
    measured = measurement(arguments, settings.quantity)

    def compute() -> dict[str, Any]:
        with collected_warnings():
            found = identification.identify(
                case.model, **measured, seed=case.file.seed, **settings.model_dump()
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

    return deliver(arguments, [case.resolved(), measured], compute)


def pod(arguments: Namespace) -> int:
    if arguments.size is None:
        return _pod_of_a_study(arguments)
    if arguments.set or (arguments.hit is None) == (arguments.signal is None):
        raise refuse("", "with --size give either --hit, or --signal and --threshold; and no --set")
    size, response = read_table(arguments, [arguments.size, arguments.hit or arguments.signal])
    sizes, values = size.values, response.values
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
    label = {"size": size.name, "size_unit": stated_unit(size, "length")}
    results = document("pod", {**label, **found.to_dict(), "data": data_source(arguments)})
    return deliver(arguments, [label, found.details], lambda: results)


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
                "size_unit": "m",
                **fields,
                "seed": case.file.seed,
                "study": case.resolved(),
            },
        )

    return deliver(arguments, [case.resolved()], compute)
