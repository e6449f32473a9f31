"""A study's results in the units that it was written in, for tables and pages."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import replace
from itertools import zip_longest
from typing import Any, TypeVar

from ot_crackwave.quantities import Unit
from ot_crackwave.report.views.bands import band_as_written
from ot_crackwave.results.analyses import Plan
from ot_crackwave.results.bands import Band
from ot_crackwave.results.documents import ANALYSES, AnalysisRow, Document, RunDocument
from ot_crackwave.results.estimates import MethodRow
from ot_crackwave.results.ranking import RankedCase
from ot_crackwave.results.units import WrittenUnits, rescaled, written
from ot_crackwave.user_units import in_units_of
from ot_crackwave.validation import Tree

Results = TypeVar("Results", bound=Document)

_CRACK_SIZES = ("initial_crack", ".depth")


def units_of(results: Document) -> AbstractContextManager[None]:
    """Within it, `amount` and `unit_for` give the units that the results' study was written in."""
    if not isinstance(results, RunDocument) or not results.written_units:
        return in_units_of(results.study)
    return in_units_of(results.study, results.written_units.texts(results.output_units or {}))


def as_written(results: Results, is_marked: bool = False) -> Results:
    """If `is_marked`, the analyses' numbers are `Written` too, and so carry their units."""
    if not isinstance(results, RunDocument):
        return results
    units = results.written_units or WrittenUnits()
    pairs = zip_longest(units.thresholds, _thresholds_in_si(results))
    units = replace(units, thresholds=[own or si for own, si in pairs])
    study = dict(results.study or {})
    if "sweep" in study:
        swept = study["sweep"].items()
        study["sweep"] = {
            path: [written(x, units.paths.get(path)) for x in values] for path, values in swept
        }
    analyses: Tree = {
        name: [_analysis(row, units, is_marked) for row in results.analysis(name)]
        for name in ANALYSES
    }
    rows = [_row(row, units) for row in results.results]
    cases = results.cases and [_ranked(row, results, units) for row in results.cases]
    return replace(results, study=study, results=rows, cases=cases, **analyses)


def _ranked(row: RankedCase, results: RunDocument, units: WrittenUnits) -> RankedCase:
    nominal = {}
    for name, value in row.nominal.items():
        si = (results.output_units or {}).get(name, "")
        unit = units.outputs.get(name) or (None if si in ("", "-") else Unit(si))
        nominal[name] = written(value, unit)
    return replace(row, case=_case(row.case, units), nominal=nominal)


def _thresholds_in_si(results: RunDocument) -> list[Unit | None]:
    """A count of cycles has no unit, yet reads better with the word."""
    bare = {
        name.rpartition(".")[2]
        for name, unit in (results.output_units or {}).items()
        if unit == "-"
    }
    special = {"": None, "-": Unit("cycles") if bare == {"cycles"} else None}
    return [special.get(name, Unit(name)) for name in results.threshold_units or ()]


def _case(case: Mapping[str, object], units: WrittenUnits) -> Mapping[str, object]:
    return {path: written(value, units.paths.get(path)) for path, value in case.items()}


def _row(row: MethodRow, units: WrittenUnits) -> MethodRow:
    changes: Tree = {"case": _case(row.case, units)}
    if row.thresholds and len(row.thresholds) == len(units.thresholds):
        changes["thresholds"] = list(map(written, row.thresholds, units.thresholds))
        changes["threshold"] = written(row.threshold, units.thresholds[0])
    if row.design_point:
        point = row.design_point.items()
        changes["design_point"] = {
            path: written(x, units.parameters.get(path)) for path, x in point
        }
    if design := row.design:
        unit = units.paths.get(design.parameter)
        interval: Any = design.interval and tuple(written(end, unit) for end in design.interval)
        changes["design"] = replace(design, value=written(design.value, unit), interval=interval)
    return replace(row, **changes)


def _analysis(
    row: AnalysisRow[object], units: WrittenUnits, is_marked: bool
) -> AnalysisRow[object]:
    outputs = dict(row.outputs)
    for name, found in row.outputs.items():
        if is_marked and isinstance(found, Band):
            outputs[name] = band_as_written(name, found, units, is_marked)
        elif (unit := units.outputs.get(name)) and not unit.zero:
            found = rescaled(found, unit.size, mark=unit.name * is_marked)
            outputs[name] = (
                replace(found, time_unit=unit.name) if isinstance(found, Plan) else found
            )
        if isinstance(plan := outputs[name], Plan) and plan.crack_size:
            own = (x for path, x in units.parameters.items() if path.endswith(_CRACK_SIZES))
            size = replace(plan.crack_size, shown_in=next(own, None))
            outputs[name] = replace(plan, crack_size=size)
        if isinstance(plan := outputs[name], Plan) and plan.shared_inputs:
            shared = {
                path: replace(one, shown_in=units.parameters.get(path))
                for path, one in plan.shared_inputs.items()
            }
            outputs[name] = replace(plan, shared_inputs=shared)
    return replace(row, case=_case(row.case, units), outputs=outputs)
