"""Lives of AA7050-T7451 coupons under four load sequences, by a table of rates, beside the tests'.

python studies/aa7050.py FOLDER

The folder holds growth_rates.csv and rainflow-seq2.txt to rainflow-seq5.txt, from the project
easigrow (MIT licence, Commonwealth of Australia).
"""

import sys
import warnings
from pathlib import Path

import ot_crackwave as cw

#: By the sequence's number: the factor on it (MPa), and the passes that its coupon lasted.
TESTS = {2: (75, 101.4), 3: (60, 277.6), 4: (75, 85.0), 5: (75, 255.4)}


def passes(folder, sequence, beyond):
    (turns,) = cw.read_columns(folder / f"rainflow-seq{sequence}.txt").values()
    coupon = cw.CrackGrowth(
        geometry="centre",
        width="96 mm",
        initial_crack="6 mm",
        toughness="33 MPa sqrt(m)",
        growth_table={
            "file": folder / "growth_rates.csv",
            "length_unit": "m",
            "intensity_unit": "MPa sqrt(m)",
            "beyond": beyond,
        },
        # One pass takes one second, so the life counts them.
        stress_history=cw.StressHistory(
            values=turns, unit="MPa", scale=TESTS[sequence][0], time_step=1 / len(turns)
        ),
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*beyond the last row")
        return coupon.evaluate()["life"]


if __name__ == "__main__":
    print("| Sequence | Measured | Computed | Measured over computed | With the last rate held |")
    print("|---|---|---|---|---|")
    for number, (_, measured) in TESTS.items():
        ours, held = (passes(Path(sys.argv[1]), number, x) for x in ("extended", "held"))
        print(f"| {number} | {measured} | {ours:.1f} | {measured / ours:.1f} | {held:.1f} |")
