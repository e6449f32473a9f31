"""Runs a study's cases, here or on workers, so that one that fails does not lose the others."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from functools import partial

from ot_crackwave.data.account import accounts_in
from ot_crackwave.errors import InputError
from ot_crackwave.results.documents import ANALYSES, SECTIONS, Outcome, RunDocument
from ot_crackwave.results.plain import as_json_values
from ot_crackwave.study.reading.case_values import CaseValues
from ot_crackwave.study.reading.study import CASES_TRIED, Study, checked_case
from ot_crackwave.study.reading.supplied import check_all_are_supplied
from ot_crackwave.study.running.jobs import Job, RowRequest, refused
from ot_crackwave.study.running.points import PointRunner
from ot_crackwave.study.running.workers import Workers, workers_for
from ot_crackwave.study.storage import Folder
from ot_crackwave.validation import Tree

#: Told the cases finished, and the running method's label, evaluations, and expected evaluations.
Progress = Callable[[int, str, int, int | None], None]


def run(
    study: Study,
    folder: Folder | None,
    jobs: int,
    client: object,
    progress: Progress | None = None,
) -> RunDocument:
    check_all_are_supplied(study.table, study.supplied)
    check_some_case_can_run(study)
    resolved = as_json_values(study.resolved())
    outcomes: dict[int, Outcome] = {}
    files = {repr(x): x for x in accounts_in({"cases": resolved.get("cases")})}
    # A user's function can change unseen, so its points are kept and checked, and not its cases.
    cases = None if study.supplied else folder

    def unfinished() -> Iterator[tuple[int, Job]]:
        for index, point in enumerate(study.points):
            try:
                job = _job(study, point)
            except InputError as error:
                outcomes[index] = refused(point, list(study.table["methods"]), error)
                continue
            files.update((repr(account), account) for account in accounts_in(job.table))
            if cases and (stored := cases.case(job.key)):
                outcomes[index] = stored
            else:
                yield index, job

    def report(label: str, done: int, expected: int | None) -> None:
        if progress:
            progress(len(outcomes), label, done, expected)

    with workers_for(jobs, client) as workers:
        if folder:
            owner = _without_limits(resolved) if study.supplied else resolved
            # Each row is stored under its own values, so the table may change between runs.
            folder.claim(owner | {"cases": sorted(study.varied_paths)} if study.cases else owner)
            if study.cases:
                folder.drop_results()
        runner = PointRunner(folder.path if folder else None, workers, study.supplied)
        sharing = None if study.supplied else workers
        finished = _outcomes(unfinished(), len(study.points), sharing, report)
        with runner.in_charge(), closing(finished):
            for (index, job), outcome in finished:
                if cases:
                    cases.keep_case(job.key, outcome)
                outcomes[index] = outcome
                report("", 0, None)

    in_order = [outcomes.pop(index) for index in range(len(study.points))]
    case, ranking = study.first_case(), None
    if study.cases:
        from ot_crackwave.study.running.ranking import labelled, ranked

        in_order = list(map(labelled, in_order, study.points))
        ranking = ranked(study.points, in_order, case, study.cases.target)
    sections: Tree = {
        name: [row for outcome in in_order for row in getattr(outcome, name)] for name in SECTIONS
    }
    title, seed = resolved.get("title", ""), resolved.get("seed", 1)
    units, limited = case.model.output_units, list(case.threshold_paths.values())
    analysed = [x for name in ANALYSES for row in sections[name] for x in row.outputs]
    analysed += [name for row in ranking or () for name in row.nominal]
    results = RunDocument(
        title=title,
        seed=seed,
        files=list(files.values()) or None,
        study=resolved,
        written_units=study.written_units(),
        filled_in=study.filled_in(),
        output_units={name: units[name] for name in (*limited, *analysed) if name in units},
        threshold_units=[units[name] for name in limited],
        reused_points=runner.reused or None,
        cases=ranking,
        **sections,
    )
    if folder:
        folder.keep_results(results)
    return results


def _job(study: Study, point: CaseValues) -> Job:
    case = checked_case(study, point)
    doubts, texts = study.forgotten_units(point, case), study.texts + point.texts
    request = RowRequest(study.cases.target, study.cases.screen) if study.cases else None
    return Job(
        case.resolved(), dict(point), study.supplied, study.set_paths, doubts, texts, request
    )


def _without_limits(study: Tree) -> Tree:
    """A run that was cut short by its cap goes on in the same folder under a higher one."""
    methods = {
        label: {key: value for key, value in options.items() if key != "max_evaluations"}
        for label, options in study["methods"].items()
    }
    return study | {"methods": methods}


def _outcomes(
    jobs: Iterator[tuple[int, Job]],
    cases: int,
    workers: Workers | None,
    report: Callable[[str, int, int | None], None],
) -> Generator[tuple[tuple[int, Job], Outcome], None, None]:
    """Workers take whole cases if there are enough, and otherwise share each one's samples."""
    if workers and cases >= max(workers.count, 2):
        yield from workers.run_jobs(jobs)
    else:
        for index, job in jobs:
            yield (index, job), job.run(workers.evaluate if workers else None, report)


def check_some_case_can_run(study: Study) -> None:
    """A fault that every case shares is the file's, and is raised before anything runs."""
    if study.cases:
        from ot_crackwave.study.running.ranking import check_can_meet_a_target

        case = study.first_valid_row(partial(checked_case, study))
        if study.cases.target:
            check_can_meet_a_target(case.file)
        return
    errors = []
    for point in study.points[:CASES_TRIED]:
        try:
            checked_case(study, point)
            return
        except InputError as error:
            errors.append(error)
    if len(study.points) <= CASES_TRIED or len({str(error) for error in errors}) == 1:
        raise errors[0]
