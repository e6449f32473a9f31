"""The commands that read a study."""

from argparse import Namespace

from ot_crackwave.cli import printing
from ot_crackwave.cli.progress import progress_bar
from ot_crackwave.cli.reading import read_study
from ot_crackwave.cli.text import complain
from ot_crackwave.errors import InputError, refuse
from ot_crackwave.reliability.estimation import collected_warnings
from ot_crackwave.study import running
from ot_crackwave.study.documents import SECTIONS, strict, to_json
from ot_crackwave.study.study import describe


def check(arguments: Namespace) -> int:
    study = read_study(arguments)
    case = study.first_case()
    is_model_alone = not (case.file.inputs or case.file.failure)
    for point in study.points:
        try:
            if is_model_alone:
                study.case(point)
            else:
                running.checked_case(study, point)
        except InputError as error:
            raise (
                refuse(f"in the case {describe(point)}", str(error)) if point else error
            ) from None
    printing.print_case(case, len(study.points))
    return 0


def evaluate(arguments: Namespace) -> int:
    model = read_study(arguments).first_case().model
    with collected_warnings() as (notes, doubts):
        outputs, errors = model._evaluate_each()
    if errors and len(errors) == len(outputs):
        raise next(iter(errors.values()))
    warnings = [*(f"{name}: {error}" for name, error in errors.items()), *doubts, *notes]
    if arguments.json:
        print(to_json(strict({"outputs": outputs, "warnings": warnings})), end="")
    else:
        printing.print_outputs(outputs, model.output_units)
    for warning in warnings:
        complain("warning", warning)
    return 1 if errors else 0


def run(arguments: Namespace) -> int:
    study = read_study(arguments)
    with progress_bar(len(study.points)) as progress:
        document = running.run(
            study, arguments.out, arguments.overwrite, arguments.jobs, arguments.scheduler, progress
        )
    if arguments.json:
        print(to_json(document), end="")
    else:
        printing.print_results(document)

    rows = [(row.get("method", name), row) for name in SECTIONS for row in document[name]]
    for label, row in rows:
        where = f"{label} ({describe(row['case'])})" if row["case"] else label
        for warning in row["warnings"]:
            complain("error" if row["status"] == "failed" else "warning", f"{where}: {warning}")
    if all(row["error"] == "input" for _, row in rows):
        return 2
    return int(any(row["status"] == "failed" for _, row in rows))
