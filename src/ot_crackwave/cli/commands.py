"""The commands that read a study."""

from argparse import Namespace
from collections.abc import Callable

from ot_crackwave.cli import data_commands, printing
from ot_crackwave.cli.progress import progress_bar
from ot_crackwave.cli.reading import read_study
from ot_crackwave.cli.text import complain
from ot_crackwave.errors import InputError, refuse
from ot_crackwave.reliability.estimation import collected_warnings
from ot_crackwave.study import running, storage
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
                running.check_case(study, point)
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
        print(storage.to_json(running.strict({"outputs": outputs, "warnings": warnings})), end="")
    else:
        printing.print_outputs(outputs, model.output_units)
    for warning in warnings:
        complain("warning", warning)
    return 1 if errors else 0


def run(arguments: Namespace) -> int:
    study = read_study(arguments)
    running.check_some_case_can_run(study)
    if arguments.out:
        storage.claim(arguments.out, running.strict(study.resolved()))
    with progress_bar(study.points) as progress:
        document = running.run(study, progress)
    if arguments.json:
        print(storage.to_json(document), end="")
    else:
        printing.print_results(document)

    rows = [(row.get("method", name), row) for name in running.SECTIONS for row in document[name]]
    for label, row in rows:
        where = f"{label} ({describe(row['case'])})" if row["case"] else label
        for warning in row["warnings"]:
            complain("error" if row["status"] == "failed" else "warning", f"{where}: {warning}")
    if arguments.out:
        storage.write_atomically(arguments.out / storage.RESULTS, storage.to_json(document))
    if all(row["error"] == "input" for _, row in rows):
        return 2
    return int(any(row["status"] == "failed" for _, row in rows))


COMMANDS: dict[str, Callable[[Namespace], int]] = {
    "check": check,
    "eval": evaluate,
    "run": run,
    "fit": data_commands.fit,
    "calibrate": data_commands.calibrate,
}
