"""`ot-crackwave identify` and `ot-crackwave pod`."""

from argparse import Namespace
from dataclasses import replace

import numpy as np

from ot_crackwave.cli.data_table import from_files, reader_of
from ot_crackwave.cli.measured import measurement
from ot_crackwave.cli.reading import data_options, data_source, deliver, read_study
from ot_crackwave.data.column import Header
from ot_crackwave.data.headers import stated_unit
from ot_crackwave.data.roles import Role
from ot_crackwave.errors import bad_value, refuse
from ot_crackwave.inspection.detection.hits import detection_from_hits
from ot_crackwave.inspection.detection.responses import detection_from_signals
from ot_crackwave.inspection.detection.waves import detection_by_waves
from ot_crackwave.inspection.identification.inference import find_crack
from ot_crackwave.inspection.identification.measurement import Measurement
from ot_crackwave.inspection.identification.settings import IdentificationSettings
from ot_crackwave.models.waves.description import WaveModel
from ot_crackwave.quantities import size_of
from ot_crackwave.remarks import collected_warnings
from ot_crackwave.results.documents import Document
from ot_crackwave.results.inspection_documents import IdentifyDocument, PodDocument
from ot_crackwave.study.reading.case import Case
from ot_crackwave.user_units import in_units_of
from ot_crackwave.validation import Tree

_SIZE = Role("crack size", "", watches="outliers")
_HIT, _SIGNAL = Role("hit or miss", "", watches="nothing"), Role("signal", "")
_SHORT_NAMES = ("m", "cm", "mm", "um", "in", "mil")


def identify(arguments: Namespace) -> int:
    study = read_study(arguments)
    case = study.first_case()
    _refuse_a_condition(case, "identify")
    settings = case.file.identify or IdentificationSettings()
    placed = case.model.sensors if isinstance(case.model, WaveModel) else None
    sensors = {name: sensor.quantity for name, sensor in (placed or {}).items()}
    measured, accounts = measurement(arguments, settings.quantity, sensors)

    def compute() -> Document:
        with collected_warnings(), in_units_of(texts=study.texts):
            laws = case.distribution if case.marginals else None
            found = find_crack(case.model, Measurement(**measured), settings, case.file.seed, laws)
        return IdentifyDocument(
            **vars(found) | from_files(accounts, found.status, found.warnings),
            **_about(case),
            data=data_source(arguments),
        )

    return deliver(arguments, [case.resolved(), measured], compute)


def pod(arguments: Namespace) -> int:
    if arguments.size is None:
        return _pod_of_a_study(arguments)
    if arguments.set or (arguments.hit is None) == (arguments.signal is None):
        raise refuse("", "with --size give either --hit, or --signal and --threshold; and no --set")
    names = arguments.hit or arguments.signal
    names = [arguments.size, *(names if isinstance(names, list) else [names])]
    if arguments.id and len(names) > 2:
        raise refuse("--id", "is for stacked rows; leave it out where each reading has a column")
    reader = reader_of(arguments, [*names, *filter(None, [arguments.id])], bool(arguments.id))
    size, *responses = reader.columns(reader.selection.asked[: len(names)])
    size = reader.in_role(size, _SIZE)
    responses = [reader.in_role(x, _HIT if arguments.hit else _SIGNAL) for x in responses]
    cracks = reader.names(reader.asked[-1], "cracks' names", size.rows) if arguments.id else None
    sizes, values = size.values, np.column_stack([column.values for column in responses])
    repeats = np.unique(sizes, return_counts=True)[1]
    if cracks is None and len(responses) == 1 and repeats.min() == repeats.max() > 1:
        text = f"every size comes {repeats[0]} times; if these are readings of one crack, give --id"
        reader.selection.warnings.append(text)
    options = {
        key: getattr(arguments, key)
        for key in ("threshold", "log_signal", "censor_below", "censor_above")
    }
    if arguments.hit:
        if any(value is not None and value is not False for value in options.values()):
            raise refuse("--hit", "takes no threshold, censoring or --log-signal")
        found = detection_from_hits(
            sizes,
            values,
            log_size=arguments.log_size,
            link=arguments.link or "logit",
            cracks=cracks,
        )
    elif arguments.threshold is None or arguments.link:
        raise refuse("--signal", "needs --threshold, and takes no --link")
    else:
        found = detection_from_signals(
            sizes, values, log_size=arguments.log_size, cracks=cracks, **options
        )
    found = replace(found, size_unit=_length_unit(size.header))
    said = from_files([reader.account()], "ok", found.warnings)
    results = PodDocument(**found.to_dict() | said, size=size.name, data=data_source(arguments))
    label = {"size": size.name, "size_unit": found.size_unit}
    return deliver(arguments, [label, found.details], lambda: results, results.data)


def _length_unit(header: Header) -> str | None:
    """The column's unit of length, by its short name if it has one."""
    if not (stated := stated_unit(header, "m")) or not stated.name:
        return None
    alike = (
        x for x in _SHORT_NAMES if np.isclose(size_of(x, "m"), size_of(stated.name, "m"), atol=0)
    )
    return next(alike, stated.name)


def _pod_of_a_study(arguments: Namespace) -> int:
    if arguments.file.suffix.lower() != ".toml":
        raise refuse("--size", "is needed with a data file; only a study (.toml) goes without")
    for key, value in data_options(arguments).items():
        raise bad_value(f"--{key.replace('_', '-')}", value, "is for a data file, and not a study")
    study = read_study(Namespace(study=arguments.file, set=arguments.set))
    case = study.first_case()
    _refuse_a_condition(case, "pod")
    if case.file.sensor is None:
        raise refuse("sensor", "is missing; add a [sensor] table with noise and sampling_rate")
    sensor = case.file.sensor.model_dump()

    def compute() -> Document:
        with collected_warnings() as (notes, doubts), in_units_of(texts=study.texts):
            laws = case.distribution if case.marginals else None
            found = detection_by_waves(case.model, laws, seed=case.file.seed, **sensor)
        found = replace(found, warnings=(*found.warnings, *doubts, *notes))
        return PodDocument(
            **found.to_dict(), **_about(case), size="depth", status="doubtful" if doubts else "ok"
        )

    return deliver(arguments, [case.resolved()], compute)


def _refuse_a_condition(case: Case, command: str) -> None:
    if case.file.copies:
        raise refuse("copies", f"{command} is about a single specimen; remove it")
    if case.file.given:
        raise refuse("given", f"{command} takes the inputs' distributions as they are; remove it")


def _about(case: Case) -> Tree:
    return {"title": case.file.title, "seed": case.file.seed, "study": case.resolved()}
