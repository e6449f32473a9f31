"""The condition that a study's results are given."""

from collections.abc import Iterator
from dataclasses import replace

from ot_crackwave.display.blocks import Block, rounded, span, table
from ot_crackwave.report.views.view import Cells, Headline
from ot_crackwave.results.documents import RunDocument
from ot_crackwave.results.estimates import GivenCondition, describe

_MOST_CASES = 30


def given_blocks(results: RunDocument) -> Iterator[Block]:
    """The condition and its own probability, once for each case."""
    by_case: dict[str, GivenCondition] = {}
    for row in results.rows():
        if given := row.given:
            by_case.setdefault(row.id or describe(row.case), given)
    if len(by_case) == 1:
        (given,) = by_case.values()
        interval = f" (95 % interval {span(given.interval, 4)})" if given.interval else ""
        yield (
            f"All results are given that {given.condition}, which itself has a probability of "
            f"{rounded(given.probability, 4)}{interval}."
        )
    elif by_case:
        yield "All results are given a condition."
        rarest = sorted(by_case, key=lambda case: by_case[case].probability)[:_MOST_CASES]
        lines = (
            [case, given.condition, rounded(given.probability, 4), given.interval]
            for case, given in by_case.items()
            if case in rarest
        )
        yield table(["case", "given that", "its own probability", "95 % interval"], lines)
        if more := len(by_case) - len(rarest):
            yield f"In {more:,} more cases it is likelier; see results.csv."


def with_condition(headline: Headline, given: GivenCondition | None) -> Headline:
    if given is None:
        return headline
    return replace(headline, detail=f"{headline.detail}; given that {given.condition}")


def given_cells(given: GivenCondition | None) -> Cells:
    return {"given": given.condition, "given_probability": given.probability} if given else {}
