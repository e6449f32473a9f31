"""Runs a study's cases, here or on workers, so that one that fails does not lose the others."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing

from ot_crackwave.errors import InputError
from ot_crackwave.results.documents import SECTIONS, Outcome, RunDocument
from ot_crackwave.results.plain import as_json_values
from ot_crackwave.study.reading.study import CASES_TRIED, Study, checked_case
from ot_crackwave.study.running.jobs import Job, refused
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
    _check_some_case_can_run(study)
    resolved = as_json_values(study.resolved())
    outcomes: dict[int, Outcome] = {}

    def unfinished() -> Iterator[tuple[int, Job]]:
        for index, point in enumerate(study.points):
            try:
                job = Job(checked_case(study, point).resolved(), point)
            except InputError as error:
                outcomes[index] = refused(point, list(study.table["methods"]), error)
                continue
            if folder and (stored := folder.case(job.key)):
                outcomes[index] = stored
            else:
                yield index, job

    def report(label: str, done: int, expected: int | None) -> None:
        if progress:
            progress(len(outcomes), label, done, expected)

    with workers_for(jobs, client) as workers:
        if folder:
            folder.claim(resolved)
        with closing(_outcomes(unfinished(), len(study.points), workers, report)) as finished:
            for (index, job), outcome in finished:
                if folder:
                    folder.keep_case(job.key, outcome)
                outcomes[index] = outcome
                report("", 0, None)

    sections: Tree = {
        name: [row for index in sorted(outcomes) for row in getattr(outcomes[index], name)]
        for name in SECTIONS
    }
    title, seed = resolved.get("title", ""), resolved.get("seed", 1)
    results = RunDocument(title=title, seed=seed, study=resolved, **sections)
    if folder:
        folder.keep_results(results)
    return results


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


def _check_some_case_can_run(study: Study) -> None:
    """A fault that every case shares is the file's, and is raised before anything runs."""
    errors = []
    for point in study.points[:CASES_TRIED]:
        try:
            checked_case(study, point)
            return
        except InputError as error:
            errors.append(error)
    if len(study.points) <= CASES_TRIED or len({str(error) for error in errors}) == 1:
        raise errors[0]
