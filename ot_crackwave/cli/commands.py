"""The commands that read a study."""

from argparse import Namespace
from functools import partial

from ot_crackwave.cli.progress import progress_bar
from ot_crackwave.cli.reading import read_study, solvers_print_aside
from ot_crackwave.data.account import accounts_in
from ot_crackwave.data.stored import PAGE
from ot_crackwave.display.blocks import Block
from ot_crackwave.display.text import complain, plain
from ot_crackwave.errors import AccuracyWarning, InputError, refuse
from ot_crackwave.models.model import evaluate_each
from ot_crackwave.remarks import collected_warnings, warn_of
from ot_crackwave.report.terminal import print_blocks, print_results
from ot_crackwave.report.views.files import file_blocks
from ot_crackwave.report.views.subject import fit_table, output_table, parameter_table
from ot_crackwave.report.views.view import doubt_in
from ot_crackwave.results.documents import read_document
from ot_crackwave.results.estimates import describe
from ot_crackwave.results.plain import to_json
from ot_crackwave.scripting import load_results, write_report
from ot_crackwave.study.reading.case import Case
from ot_crackwave.study.reading.case_values import CaseValues
from ot_crackwave.study.reading.idle_values import idle_values
from ot_crackwave.study.reading.study import Study, checked_case
from ot_crackwave.study.reading.subject import subject_of, with_usual_units
from ot_crackwave.study.reading.toml import nested
from ot_crackwave.study.running import run as running
from ot_crackwave.study.storage import Folder, folder_at
from ot_crackwave.user_units import in_units_of
from ot_crackwave.validation import Tree


def check(arguments: Namespace) -> int:
    with solvers_print_aside(arguments):
        study = read_study(arguments)
        case = study.first_case()
    subject = subject_of(case, study.written_units())
    is_model_alone = not (case.file.inputs or case.file.failure)
    check_point = study.case if is_model_alone else partial(checked_case, study)
    about_rows: list[Block] = []
    if study.cases:
        from ot_crackwave.cli.case_commands import check_rows  # most studies have no table

        if not is_model_alone:
            running.check_some_case_can_run(study)
        about_rows = list(check_rows(study, check_point))
    for point in () if study.cases else study.points:
        try:
            check_point(point)
        except InputError as error:
            if not point:
                raise
            raise refuse(f"in the case {describe(point)}", str(error)) from None
    counted = "1 case" if len(study.points) == 1 else f"{len(study.points):,} cases"
    methods = f", by {', '.join(case.file.methods)}" if case.file.methods else ""
    print_blocks(
        [
            f"The study is valid: {counted}{methods}.",
            *about_rows,
            parameter_table(subject, case.model.parameters),
            fit_table(subject),
            output_table(subject),
            *file_blocks(list(accounts_in(case.resolved()))),
            *case.model.remarks(list(case.marginals)),
            *idle_values(nested(study.table), case.model),
        ]
    )
    with in_units_of(texts=study.texts):
        slips = *study.forgotten_units({}, case), *case.model.all_slips(), *case.slips_of_inputs
    for text in dict.fromkeys(map(str, slips)):
        complain("warning", text)
    return 0


def evaluate(arguments: Namespace) -> int:
    with solvers_print_aside(arguments):
        study = read_study(arguments)
        case = study.first_case()
        if not study.cases:
            found = _nominal(study, CaseValues(), case)
        else:
            from ot_crackwave.cli.case_commands import evaluated_rows, print_rows

            rows = evaluated_rows(study, lambda point: _nominal(study, point, study.case(point)))
    if study.cases:
        return print_rows(study, rows, arguments.json)
    if arguments.json:
        files = list(accounts_in(case.resolved()))
        print(to_json(found | ({"files": files} if files else {})), end="")
    else:
        if units := study.written_units():  # a study in bare numbers is answered in SI
            units = with_usual_units(case, study.table, units, found["outputs"])
        subject = subject_of(case, units)
        print_blocks([output_table(subject, found["outputs"]), *doubt_in(found["status"])])
    for warning in found["warnings"]:
        complain("warning", warning)
    return int(None in found["outputs"].values())


def _nominal(study: Study, point: CaseValues, case: Case) -> Tree:
    """A case's nominal `outputs` (None where one fails), its `warnings` and its `status`."""
    with collected_warnings() as (notes, doubts), in_units_of(texts=study.texts + point.texts):
        warn_of([*map(AccuracyWarning, study.forgotten_units(point, case)), *case.slips_of_inputs])
        outputs, errors = evaluate_each(case.model)
    if errors and len(errors) == len(outputs):
        raise next(iter(errors.values()))
    warnings = [*(f"{name}: {error}" for name, error in errors.items()), *doubts, *notes]
    return {"outputs": outputs, "warnings": warnings, "status": "doubtful" if doubts else "ok"}


def run(arguments: Namespace) -> int:
    with solvers_print_aside(arguments):
        study = read_study(arguments)
    with folder_at(arguments.out, arguments.overwrite) as folder:
        with solvers_print_aside(arguments), progress_bar(len(study.points)) as progress:
            document = running.run(study, folder, arguments.jobs, arguments.scheduler, progress)
        try:
            print_results(document, arguments.json)
        finally:
            if folder:
                write_report(document, folder.path)
    rows = document.rows()
    if all(row.error == "input" for row in rows):
        return 2
    if document.cases:  # in which a bad row is a finding, as a doubtful one is
        rows = [row for row in rows if row.error != "input"]
    return int(any(row.status == "failed" for row in rows))


def report(arguments: Namespace) -> int:
    load_results(arguments.folder)  # so that no folder is made for the lock alone
    folder = arguments.folder if arguments.folder.is_dir() else arguments.folder.parent
    with Folder(folder) as held:
        held.lock()
        results = load_results(arguments.folder)
        try:
            write_report(read_document(results), folder)
        except (LookupError, TypeError, AttributeError, ValueError) as error:
            raise refuse(
                "", f"the results in {folder} are damaged ({error!r}); run their command again"
            ) from None
    print(plain(str(folder / PAGE)))
    return 0


def schema(arguments: Namespace) -> int:
    from ot_crackwave.study.reading import reference  # it loads every model

    print(reference.markdown() if arguments.markdown else to_json(reference.json_schema()), end="")
    return 0
