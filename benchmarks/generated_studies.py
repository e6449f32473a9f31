"""Holds many generated studies to the simulator of the tests, and lists those that disagree.

    python benchmarks/generated_studies.py [STUDIES] [--seed N] [--jobs N] [--plans | --lives]

Each round of about 110 studies holds every pair of features. A result is wrong if it is ok, and yet
more than 20 % from the simulator's and outside the 95 % interval of their difference.
`--plans` leaves out the methods, which take most of the time. `--lives` compares only the lives of
single cracks, which is quicker still, and far sharper; and every combination for S-N curves.
"""

import one_thread  # noqa: F401, I001

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import islice
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from pairs import sn_lives
from pairs.design import sound_rows
from pairs.generator import Trial
from pairs.lives import lives_agree, single_lives

import ot_crackwave as cw


def tried(row, seed):
    structure = Trial(row, seed)
    try:
        return structure.compared([2000, 5000][seed % 2], 30_000), structure.warnings
    except cw.InputError as error:
        return None, [str(error)]


def compare_lives(lives, rows, pool):
    wrong = 0
    for row, (found, references) in zip(rows, pool.map(lives, rows), strict=True):
        if not lives_agree(found, references):
            wrong += 1
            print(row, found, references, sep="\n", flush=True)
    print(f"{len(rows)} models: {wrong} disagree")


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("studies", type=int, nargs="?", default=500)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=2)
    only = parser.add_mutually_exclusive_group()
    only.add_argument("--plans", action="store_true")
    only.add_argument("--lives", action="store_true")
    asked = parser.parse_args()
    rows = list(islice(sound_rows(asked.seed), asked.studies))
    if asked.lives:
        with ProcessPoolExecutor(asked.jobs) as pool:
            compare_lives(single_lives, rows, pool)
            compare_lives(sn_lives.sn_lives, sn_lives.sound_rows(), pool)
        return
    if asked.plans:
        rows = [row | {"method": None} for row in rows]
    seeds = range(1000 * asked.seed, 1000 * asked.seed + len(rows))
    statuses, scores, wrong = Counter(), [], 0
    with ProcessPoolExecutor(asked.jobs) as pool:
        for row, seed, (found, said) in zip(rows, seeds, pool.map(tried, rows, seeds), strict=True):
            status = "refused" if found is None else min((x.status for x in found), key="ok".__eq__)
            statuses[status] += 1
            scores += [x.score for x in found or () if x.status == "ok"]
            wrong += any(x.is_wrong(0.2, 1.96) for x in found or ())
            odd = [x for x in found or () if x.is_wrong(0.2, 1.96) or x.is_wrong(0, 3.5)]
            if (
                odd
                or any(x.status != "ok" for x in found or () if x.what != "failure")
                or not found
            ):
                print(seed, status, row, *(odd or said), sep="\n    ", flush=True)
    print(f"{len(rows)} studies: {dict(statuses)}; {wrong} wrong")
    within = np.mean(np.abs(scores) < 1.96)
    print(f"{len(scores)} results that are ok: {within:.1%} within the interval of the difference")


if __name__ == "__main__":
    main()
