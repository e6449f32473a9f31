"""Runs every algorithm, with its defaults, on problems with known answers; prints Markdown tables.

python benchmarks/methods.py [--seeds 20] [--method NAME]...   the published problems
python benchmarks/methods.py --structures [--seeds 60]         the families of structures.py
"""

import argparse
import sys

import numpy as np
from problems import PROBLEMS
from structures import FAMILIES

import ot_crackwave as cw
from ot_crackwave.reliability.methods import ALGORITHMS

# These take seconds a run, so they get a quarter of the seeds.
SLOW = ("directional", "active_learning")
# These take minutes a run with more than about twenty inputs.
FOR_FEW_INPUTS = ("nais", "active_learning")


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


def verdict(method, family, seed):
    """One of "right", "flagged", or "wrong": ok, and yet outside both its interval and 20 %."""
    case = FAMILIES[family](np.random.default_rng([list(FAMILIES).index(family), seed]))
    if method in FOR_FEW_INPUTS and case.event.getFunction().getInputDimension() > 21:
        return None
    try:
        found = cw.estimate(case.event, method, seed=seed)
    except (cw.AnalysisError, cw.InputError):
        return "flagged"
    if found.status != "ok":
        return "flagged"
    is_covered = found.interval and found.interval[0] <= case.probability <= found.interval[1]
    if is_covered or error(case.probability, found) <= 0.2:
        return "right"
    print(f"wrong: {method}, {family}, seed {seed}, {case.name}: {found}", file=sys.stderr)
    return "wrong"


def on_structures(methods, seeds):
    print_header("Method", "Runs", "ok", "ok and wrong", *(f"{name}, ok" for name in FAMILIES))
    for method in methods:
        count = seeds if method == "auto" else max(seeds // 10, 1)
        by_family = [
            list(filter(None, (verdict(method, family, seed) for seed in range(count))))
            for family in FAMILIES
        ]
        whole = [one for family in by_family for one in family]
        passed = [f"{len(own) - own.count('flagged')}/{len(own)}" for own in by_family]
        shares = 1 - whole.count("flagged") / len(whole), whole.count("wrong") / len(whole)
        print_row([f"`{method}`", len(whole), f"{shares[0]:.0%}", f"{shares[1]:.1%}", *passed])


def print_row(cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*cells):
    print()
    print_row(cells)
    print_row(["---"] * len(cells))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int)
    parser.add_argument("--structures", action="store_true")
    parser.add_argument("--method", action="append", choices=ALGORITHMS)
    arguments = parser.parse_args()
    if arguments.structures:
        on_structures(arguments.method or ALGORITHMS, arguments.seeds or 60)
        return
    results = {}
    print_header(
        "Method", "Runs", "Passed", "Median error", "Worst error", "Coverage", "Evaluations"
    )
    for method in arguments.method or ALGORITHMS:
        results[method] = runs(method, arguments.seeds or 20)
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
