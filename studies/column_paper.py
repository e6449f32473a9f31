"""Elishakoff and Santoro: the reliability of a column designed by finite differences."""

import openturns as ot
from comparison import compare, figure, main

import ot_crackwave as cw

TITLE = "Column (Elishakoff and Santoro)"
COLUMN = cw.Column(length=1.0, young_modulus=210e9, second_moment=1e-6, load=1e4)
MODULUS = ot.RandomVector(ot.Exponential(1 / 210e9))

# By segments: the actual reliability for a target of 0.9, and its error in per cent.
PRINTED_RELIABILITY = {
    5: ("0.903084", "0.343"),
    10: ("0.900778", "0.0864"),
    15: ("0.900346", "0.0385"),
}
# By tolerated probability: the actual one on 5 segments, and its error in per cent.
PRINTED_FAILURE = {
    0.1: ("0.0969159", "3.08411"),
    0.01: ("0.00967689", "3.23112"),
    0.001: ("0.000967547", "3.245"),
    0.0001: ("0.0000967533", "3.24672"),
}


def buckling(length, segments):
    column = COLUMN.with_changes({"length": length, "segments": segments})
    margin = ot.CompositeRandomVector(cw.function(column, ["young_modulus"], ["margin"]), MODULUS)
    return ot.ThresholdEvent(margin, ot.Less(), 0.0)


def actual_failure(tolerated, segments):
    """Design the length on `segments`, then judge that column by the exact load."""
    # With one input, FORM is exact.
    length = cw.design(lambda x: buckling(x, segments), 1 - tolerated, (0.05, 10), "form").value
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(MODULUS.getMean())
    form = ot.FORM(solver, buckling(length, None))
    form.run()
    return form.getResult().getEventProbability()


def reproduce(save, quick):
    counts = [5, 10, 15] if quick else list(range(3, 21))
    actual = {(p, n): actual_failure(p, n) for p in PRINTED_FAILURE for n in counts}

    made, (left, right) = figure(1, 2)
    for p, marker in zip(PRINTED_FAILURE, "os^x", strict=True):
        gains = [100 * (p - actual[p, n]) for n in counts]
        left.semilogy(
            counts,
            [gain / (1 - p) for gain in gains],
            marker=marker,
            ms=4,
            label=f"target {1 - p:g}",
        )
        right.plot(
            counts,
            [gain / p for gain in gains],
            marker=marker,
            mfc="none",
            label=f"tolerated {p:g}",
        )
    left.set(xlabel="segments", xticks=[5, 10, 15, 20], ylabel="reliability above its target (%)")
    right.set(
        xlabel="segments", xticks=[5, 10, 15, 20], ylabel="probability below that tolerated (%)"
    )
    left.legend(loc="upper right", ncols=2, fontsize="small")
    right.legend()
    save(made, "column-errors")

    rows = []
    for n, (value, error) in PRINTED_RELIABILITY.items():
        rows.append(compare(f"reliability, target 0.9, {n} segments", value, 1 - actual[0.1, n]))
        rows.append(compare("  its error (%)", error, 100 * (0.1 - actual[0.1, n]) / 0.9))
    for p, (value, error) in PRINTED_FAILURE.items():
        rows.append(compare(f"probability, tolerated {p:g}, 5 segments", value, actual[p, 5]))
        rows.append(compare("  its error (%)", error, 100 * (1 - actual[p, 5] / p)))
    return rows


if __name__ == "__main__":
    main(TITLE, reproduce)
