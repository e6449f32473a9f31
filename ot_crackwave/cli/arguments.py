"""The commands and their flags."""

import argparse
from pathlib import Path

from ot_crackwave import __version__

_HANDLERS = {
    "new": "templates:new",
    "check": "commands:check",
    "eval": "commands:evaluate",
    "run": "commands:run",
    "report": "commands:report",
    "schema": "commands:schema",
    "fit": "data_commands:fit",
    "identify": "inspection_commands:identify",
    "pod": "inspection_commands:pod",
    "calibrate": "data_commands:calibrate",
}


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
        added = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        added.set_defaults(handler=_HANDLERS[name])
        return added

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
    run.add_argument("--jobs", type=int, default=1, metavar="N", help="use N local processes")
    run.add_argument("--scheduler", metavar="ADDRESS", help="use the workers of a Dask scheduler")
    fit = command("fit", "fit laws to a column of a data file, and rank them")
    _takes_a_table(fit)
    fit.add_argument("--column", metavar="NAME", help="a header, or a position counted from 1")
    fit.add_argument(
        "--quantile", type=float, action="append", metavar="LEVEL", help="may be repeated"
    )
    fit.add_argument(
        "--threshold",
        type=float,
        action="append",
        default=[],
        metavar="X",
        help="give the tail probabilities at X; may be repeated",
    )
    for bound in ("lower", "upper"):
        fit.add_argument(f"--{bound}", type=float, metavar="X", help="bound the kernel smoothing")
    calibrate = on_study(
        "calibrate", "fit Paris's law to measured crack growth, and print its law as inputs"
    )
    _takes_a_table(calibrate)
    calibrate.add_argument("--size", required=True, metavar="COLUMN", help="the crack's size")
    calibrate.add_argument(
        "--cycles",
        action="append",
        metavar="COLUMN",
        help="one specimen's cycles; may be repeated; by default, every other column",
    )
    calibrate.add_argument("--size-unit", required=True, choices=("m", "mm", "in"))
    identify = on_study("identify", "find a crack from a measured signal or natural frequencies")
    _takes_a_table(identify)
    for flag, meaning in (
        ("time", "times (s) from the start of the force"),
        ("signal", "the sensor's signal"),
        ("baseline", "the intact specimen's signal"),
        ("frequency", "natural frequencies (Hz)"),
        ("intact", "the intact specimen's frequencies"),
        ("ratio", "cracked over intact frequencies"),
        ("mode", "the modes' numbers, from 1"),
    ):
        identify.add_argument(f"--{flag}", metavar="COLUMN", help=meaning)
    identify.add_argument(
        "--baseline-file",
        type=Path,
        metavar="FILE",
        help="the intact specimen's signal, laid out as FILE is",
    )
    pod = command(
        "pod", "probability of detection, from trials or from a wave study with a [sensor]"
    )
    _takes_a_table(pod)
    pod.add_argument("--set", action="append", default=[], metavar="PATH=VALUE", help="for a study")
    pod.add_argument("--size", metavar="COLUMN", help="the cracks' sizes")
    pod.add_argument("--hit", metavar="COLUMN", help="1 for a hit, 0 for a miss")
    pod.add_argument("--link", choices=("logit", "probit"), help="for --hit; logit by default")
    pod.add_argument("--signal", metavar="COLUMN", help="the signals' sizes")
    pod.add_argument(
        "--threshold", type=float, metavar="T", help="the signal that counts as a find"
    )
    for side in ("below", "above"):
        pod.add_argument(
            f"--censor-{side}",
            type=float,
            metavar="X",
            help=f"signals at or {side} X are not measured",
        )
    for axis in ("size", "signal"):
        pod.add_argument(
            f"--log-{axis}", action="store_true", help=f"use the logarithm of the {axis}"
        )
    report = command("report", "rebuild report.html and results.csv from stored results")
    report.add_argument("folder", type=Path, metavar="DIR", help="a folder that --out wrote")
    schema = command("schema", "print the JSON Schema of study files, for editors")
    schema.add_argument("--markdown", action="store_true", help="print it as a page of tables")
    for keeps_results in (run, fit, identify, pod):
        keeps_results.add_argument(
            "--out", type=Path, metavar="DIR", help="keep the results and a report in DIR"
        )
        keeps_results.add_argument(
            "--overwrite", action="store_true", help="replace whatever results DIR holds"
        )
    for takes_json in (evaluate, run, fit, identify, pod):
        takes_json.add_argument("--json", action="store_true", help="print JSON, not tables")
    return root


def _takes_a_table(command: argparse.ArgumentParser) -> None:
    command.add_argument("file", type=Path, metavar="FILE", help="CSV, TSV, text, .xlsx or .npy")
    command.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
    command.add_argument("--decimal", choices=".,", help="the decimal mark, if it is ambiguous")
    command.add_argument("--encoding", metavar="NAME", help="a legacy code page, such as cp1251")
