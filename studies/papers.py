"""Runs the five papers' studies. It fails if a value that should be reproduced is not."""

import sys
from collections import Counter
from pathlib import Path

import beam_paper
import column_paper
import fatigue_paper
import frame_paper
import rod_paper
from comparison import WRONG, arguments, run

PAPERS = (rod_paper, beam_paper, frame_paper, fatigue_paper, column_paper)


def markdown(results):
    lines = [
        "# The papers' values beside ours\n",
        "`python studies/papers.py --markdown docs/paper-values.md` writes this page.",
        "[The papers](papers.md) explains the verdicts.",
    ]
    for title, rows in results.items():
        lines += [f"\n## {title}\n", "| Quantity | Printed | Ours | Verdict |", "|---|---|---|---|"]
        for row in rows:
            lines.append(
                "| " + " | ".join(x.replace("|", "\\|") for x in vars(row).values()) + " |"
            )
    return "\n".join(lines) + "\n"


def main():
    parser = arguments(__doc__)
    parser.add_argument("--markdown", metavar="FILE", help="also write the tables to FILE")
    options = parser.parse_args()
    results = {
        paper.TITLE: run(paper.TITLE, paper.reproduce, options.out, quick=options.quick)
        for paper in PAPERS
    }
    if options.markdown:
        Path(options.markdown).write_text(markdown(results), "utf-8")
    verdicts = Counter(
        row.verdict.split(":")[0].split(" (")[0] for rows in results.values() for row in rows
    )
    print("; ".join(f"{verdict}: {count}" for verdict, count in verdicts.most_common()))
    print(f"The figures are in {options.out}.")
    return int(WRONG in verdicts)


if __name__ == "__main__":
    sys.exit(main())
