"""The commands that read a study."""

from argparse import Namespace

from ot_crackwave.cli import printing
from ot_crackwave.cli.progress import progress_bar
from ot_crackwave.cli.reading import read_study
from ot_crackwave.cli.text import complain, plain
from ot_crackwave.errors import InputError, refuse
from ot_crackwave.reliability.estimation import collected_warnings
from ot_crackwave.report import tables
from ot_crackwave.results import load_results, write_report
from ot_crackwave.study import running
from ot_crackwave.study.documents import SECTIONS, strict, to_json
from ot_crackwave.study.storage import PAGE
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
    cases, methods = len(study.points), ", ".join(case.file.methods)
    printing.print_blocks(
        [
            f"The study is valid: {cases:,} "
            f"case{'s' * (cases > 1)}{f', by {methods}' * bool(methods)}.",
            tables.parameters(case, case.model.parameters),
            tables.table(["output", "unit"], case.model.output_units.items()),
            *case.model._remarks(list(case.marginals)),
        ]
    )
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
        units = model.output_units
        rows = ([name, value, units[name]] for name, value in outputs.items())
        printing.print_blocks([tables.table(["output", "value", "unit"], rows)])
    for warning in warnings:
        complain("warning", warning)
    return 1 if errors else 0


def run(arguments: Namespace) -> int:
    study = read_study(arguments)
    with progress_bar(len(study.points)) as progress:
        document = running.run(
            study, arguments.out, arguments.overwrite, arguments.jobs, arguments.scheduler, progress
        )
    try:
        printing.print_results(document, arguments.json)
    finally:
        if arguments.out:
            write_report(document, arguments.out)
    rows = [row for name in SECTIONS for row in document[name]]
    if all(row["error"] == "input" for row in rows):
        return 2
    return int(any(row["status"] == "failed" for row in rows))


def report(arguments: Namespace) -> int:
    results = load_results(arguments.folder)
    folder = arguments.folder if arguments.folder.is_dir() else arguments.folder.parent
    try:
        write_report(results, folder)
    except (LookupError, TypeError, AttributeError, ValueError) as error:
        raise refuse(
            "", f"the results in {folder} are damaged ({error!r}); run their command again"
        ) from None
    print(plain(str(folder / PAGE)))
    return 0


def schema(arguments: Namespace) -> int:
    from ot_crackwave.study import reference  # it loads every model

    print(reference.markdown() if arguments.markdown else to_json(reference.json_schema()), end="")
    return 0
