"""Runs every algorithm, with its defaults, on the published problems; prints Markdown tables.

python benchmarks/methods.py [--seeds 20] [--method NAME]...
"""

import argparse

import numpy as np
from problems import PROBLEMS

import ot_crackwave as cw
from ot_crackwave.reliability.methods import ALGORITHMS

# These take seconds a run, so they get a quarter of the seeds.
SLOW = ("directional", "active_learning")


def runs(method, seeds):
    count = 1 if not ALGORITHMS[method].samples else max(seeds // 4, 1) if method in SLOW else seeds
    # Seeds differ between problems too, so that their errors are independent.
    return [
        (name, problem.probability, cw.estimate(problem.event, method, seed=1000 * index + seed))
        for index, (name, problem) in enumerate(PROBLEMS.items())
        for seed in range(count)
    ]


def error(truth, estimate):
    return abs((estimate.probability or 0) / truth - 1)


def summary(method, results):
    passed = [(truth, e) for _, truth, e in results if e.status == "ok"]
    # A count of under ten failures passes, with a warning to go by its interval alone.
    errors = [error(truth, e) for truth, e in passed if not e.warnings]
    covered = [e.interval[0] <= truth <= e.interval[1] for truth, e in passed if e.interval]
    return [
        f"`{method}`",
        len(results),
        f"{len(passed) / len(results):.0%}",
        f"{np.median(errors):.1%}",
        f"{max(errors):.0%}",
        f"{np.mean(covered):.0%}" if covered else "-",
        f"{np.median([e.evaluations for _, _, e in results]):,.0f}",
    ]


def print_row(cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*cells):
    print()
    print_row(cells)
    print_row(["---"] * len(cells))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--method", action="append", choices=ALGORITHMS)
    arguments = parser.parse_args()
    results = {}
    print_header(
        "Method", "Runs", "Passed", "Median error", "Worst error", "Coverage", "Evaluations"
    )
    for method in arguments.method or ALGORITHMS:
        results[method] = runs(method, arguments.seeds)
        print_row(summary(method, results[method]))
    if "auto" in results:
        print_header("Problem", "Inputs", "Probability", "Worst error of `auto`", "Evaluations")
        for name, problem in PROBLEMS.items():
            own = [e for other, _, e in results["auto"] if other == name]
            worst = max(error(problem.probability, e) for e in own)
            evaluations = np.median([e.evaluations for e in own])
            print_row(
                [
                    name,
                    len(problem.laws),
                    f"{problem.probability:.3g}",
                    f"{worst:.1%}",
                    f"{evaluations:,.0f}",
                ]
            )


if __name__ == "__main__":
    main()
