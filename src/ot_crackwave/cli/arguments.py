"""The commands and their flags."""

import argparse
from pathlib import Path

from ot_crackwave import __version__


def parser() -> argparse.ArgumentParser:
    root = argparse.ArgumentParser(
        prog="ot-crackwave",
        description="The failure probability of cracked structures, with OpenTURNS.",
        epilog="Exit status: 0 done, 1 an analysis failed, 2 bad input.",
        allow_abbrev=False,
    )
    root.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = root.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    def on_study(name: str, summary: str) -> argparse.ArgumentParser:
        added = command(name, summary)
        added.add_argument("study", type=Path, metavar="STUDY", help="a study file (TOML)")
        added.add_argument(
            "--set",
            action="append",
            default=[],
            metavar="PATH=VALUE",
            help="change a value of the file, such as model.height=0.04; may be repeated",
        )
        return added

    new = command("new", "print a commented study to start from")
    new.add_argument("kind", nargs="?", metavar="KIND", help="leave it out to list the kinds")
    on_study("check", "validate a study, and list its parameters and outputs")
    evaluate = on_study("eval", "print the nominal model's outputs")
    run = on_study("run", "estimate the probability of failure")
    run.add_argument(
        "--method",
        action="append",
        default=[],
        metavar="NAME",
        help="run only this label of [methods], or this algorithm; may be repeated",
    )
    run.add_argument("--out", type=Path, metavar="DIR", help="also write DIR/results.json")
    for takes_json in (evaluate, run):
        takes_json.add_argument("--json", action="store_true", help="print JSON, not tables")
    return root
