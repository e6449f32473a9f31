"""The [inspections] table, with its detection curves."""

from typing import ClassVar, Self

from pydantic import StrictStr, model_validator

from ot_crackwave.errors import bad_value
from ot_crackwave.inspection.detection.curves import GivenCurve
from ot_crackwave.inspection.planning.schedule import MOST_INSPECTIONS, Finding, Schedule
from ot_crackwave.study.reading.inputs import Input
from ot_crackwave.study.reading.stored_results import ResultsFile, results_of
from ot_crackwave.validation import Tree, setting


class DetectionCurve(GivenCurve):
    """A probability of detection curve: a formula, a table, or the `file` from `pod --out`."""

    warnings: tuple[StrictStr, ...] | None = setting(
        "The warnings of the results in file, which the study repeats", None
    )

    file_keys: ClassVar = ResultsFile

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, table: object) -> object:
        if not isinstance(table, dict) or "file" not in table:
            return table
        results = results_of("pod", table["file"])
        if (unit := results.get("size_unit")) and table.get("size_unit", unit) != unit:
            raise bad_value("size_unit", table["size_unit"], f"that curve is in {unit}")
        rest = {key: value for key, value in table.items() if key != "file"}
        return (
            ({"size_unit": unit} if unit else {})
            | {"warnings": results["warnings"] or None}
            | rest
            | {key: results[key] for key in ("sizes", "probabilities")}
        )

    @classmethod
    def complete_schema(cls, schema: Tree) -> None:
        super().complete_schema(schema)
        keys = ("size_unit", "file", "a50", "sizes", "mean_size", "x0", "dnv")
        schema["anyOf"] = [{"required": [key]} for key in keys]


class InspectionFinding(Finding):
    """What an inspection that has been made found: nothing, a crack, or a crack's size."""

    detection: DetectionCurve | None = setting(
        "This inspection's probability of detection, if it differs from the plan's", None
    )


class Inspections(Schedule):
    """Asks for the probability of failure under inspections, or for their longest interval."""

    detection: DetectionCurve | None = setting(
        "The probability of detection, against the crack's size", None
    )
    detections: tuple[DetectionCurve, ...] | None = setting(
        "In place of detection: a curve for each of the times, or several that take turns",
        None,
        min_length=1,
        max_length=MOST_INSPECTIONS,
    )
    findings: tuple[InspectionFinding, ...] | None = setting(
        Schedule.model_fields["findings"].description, None, max_length=MOST_INSPECTIONS
    )
    repair: Input | None = setting(
        "The distribution of the new crack that a repair leaves; without it, a crack that is "
        "found is made safe",
        None,
        json_schema_extra={"subject_unit": "m"},
    )

    @model_validator(mode="after")
    def _has_its_curves(self) -> Self:
        self._one_of("detection", "detections", required=False)
        self.check_detection(
            len(self.planned_curves), [bool(x.detection) for x in self.findings or ()]
        )
        return self

    @property
    def planned_curves(self) -> list[DetectionCurve]:
        return [self.detection] if self.detection else list(self.detections or ())
