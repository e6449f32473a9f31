"""The commands and their flags."""

from argparse import ArgumentParser
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ot_crackwave.cli.repeated_flags import StoreOnce, StoreOneOrSeveral
from ot_crackwave.version import __version__

#: The flags that only `fit --master-curve` takes.
OF_TOUGHNESS_TESTS = {
    "temperature": "each test's temperature",
    "thickness": "each specimen's thickness",
    "ligament": "each specimen's ligament, to hold its result to its capacity",
    "yield_strength": "the yield strength at the test's temperature, for the capacity",
    "young_modulus": "Young's modulus, for the capacity; 207 GPa by default",
}


def _takes_a_study(command: ArgumentParser) -> None:
    command.add_argument("study", type=Path, metavar="STUDY", help="a study file (TOML)")
    command.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="PATH=VALUE",
        help='change a value of the file, such as model.height="40 mm"; may be repeated',
    )


def _takes_models(command: ArgumentParser) -> None:
    _takes_a_study(command)
    command.add_argument(
        "--model",
        action="append",
        default=[],
        metavar="NAME=FILE.py:FUNCTION",
        help='run that file, and use its function for the table NAME of kind "external"',
    )


def _takes_a_table(command: ArgumentParser) -> None:
    command.add_argument(
        "file",
        type=Path,
        metavar="FILE",
        help="CSV, text, .xlsx, .npy, .lvm, TOA5, RPC-III, .uff, .tdms, .mat or .wav",
    )
    command.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
    command.add_argument("--decimal", choices=".,", help="the decimal mark, if it is ambiguous")
    command.add_argument("--encoding", metavar="NAME", help="a legacy code page, such as cp1251")
    command.add_argument(
        "--missing",
        action="append",
        default=[],
        metavar="CODE",
        help="leave out the rows that hold this code for a missing value; may be repeated",
    )


def _prints_json(command: ArgumentParser) -> None:
    command.add_argument("--json", action="store_true", help="print JSON, not tables")


def _keeps_results(command: ArgumentParser) -> None:
    command.add_argument(
        "--out", type=Path, metavar="DIR", help="keep the results and a report in DIR"
    )
    command.add_argument(
        "--overwrite", action="store_true", help="replace whatever results DIR holds"
    )
    _prints_json(command)


def _new(command: ArgumentParser) -> None:
    command.add_argument(
        "kind", nargs="?", metavar="KIND", help="the template; leave it out to list them"
    )


def _eval(command: ArgumentParser) -> None:
    _takes_models(command)
    _prints_json(command)


def _run(command: ArgumentParser) -> None:
    _takes_models(command)
    command.add_argument(
        "--method",
        action="append",
        default=[],
        metavar="NAME",
        help="run only this label of [methods], or this algorithm; may be repeated",
    )
    command.add_argument("--jobs", type=int, default=1, metavar="N", help="use N local processes")
    command.add_argument(
        "--scheduler", metavar="ADDRESS", help="use the workers of a Dask scheduler"
    )
    _keeps_results(command)


def _columns(command: ArgumentParser) -> None:
    _takes_a_table(command)
    _prints_json(command)


def _fit(command: ArgumentParser) -> None:
    _takes_a_table(command)
    command.add_argument("--column", metavar="NAME", help="a header, or a position counted from 1")
    command.add_argument(
        "--unit", metavar="UNIT", help="the unit of the values, if the file does not state it"
    )
    for flag, meaning in (
        ("--censored", "the column that is true for a run-out: a test that was stopped unbroken"),
        ("--failed", "in place of --censored, the column that is true for a failure"),
    ):
        command.add_argument(flag, metavar="COLUMN", help=meaning)
    command.add_argument(
        "--quantile",
        type=float,
        action="append",
        metavar="LEVEL",
        help="give the quantile at this level; may be repeated",
    )
    command.add_argument(
        "--threshold",
        type=float,
        action="append",
        default=[],
        metavar="X",
        help="give the tail probabilities at X; may be repeated",
    )
    for bound in ("lower", "upper"):
        command.add_argument(
            f"--{bound}", type=float, metavar="X", help=f"the {bound} bound of the kernel smoothing"
        )
    command.add_argument(
        "--family",
        action="append",
        metavar="NAME",
        help="a distribution of OpenTURNS to fit, in place of the usual six; may be repeated",
    )
    command.add_argument(
        "--kernel", metavar="NAME", help="the smoothing's kernel, such as Epanechnikov"
    )
    command.add_argument(
        "--bandwidth",
        metavar="RULE",
        help="the rule for the smoothing's bandwidth: Silverman, Plugin or Mixed",
    )
    tests = command.add_argument_group(
        "toughness tests",
        'Each is a column, found by its header unless named, or one value such as "25 mm".',
    )
    tests.add_argument(
        "--master-curve", action="store_true", help="fit the Master Curve's T0 to the toughnesses"
    )
    for key, meaning in OF_TOUGHNESS_TESTS.items():
        tests.add_argument(f"--{key.replace('_', '-')}", metavar="COLUMN", help=meaning)
    tests = command.add_argument_group(
        "fatigue tests", "--column is the cycles, and --unit is the unit of the stresses."
    )
    tests.add_argument("--sn-curve", action="store_true", help="fit an S-N curve of one slope")
    tests.add_argument(
        "--stress",
        metavar="COLUMN",
        help="the stress of each test; found by its header unless named",
    )
    tests.add_argument(
        "--stress-is",
        choices=("range", "amplitude"),
        help="what the stress column holds, if its header does not say",
    )
    _keeps_results(command)


def _calibrate(command: ArgumentParser) -> None:
    _takes_a_study(command)
    _takes_a_table(command)
    command.add_argument("--size", required=True, metavar="COLUMN", help="the crack's size")
    command.add_argument(
        "--cycles",
        action="append",
        metavar="COLUMN",
        help="one specimen's cycles; may be repeated; by default, every other column",
    )
    command.add_argument("--id", metavar="COLUMN", help="the specimen, if the tests are stacked")
    command.add_argument(
        "--size-unit", metavar="UNIT", help="the unit of the sizes, if the file does not state it"
    )
    command.add_argument(
        "--window",
        nargs=2,
        metavar=("LOW", "HIGH"),
        help="fit only where the range of K lies between these, in the law's intensity_unit",
    )
    _keeps_results(command)


def _identify(command: ArgumentParser) -> None:
    _takes_a_study(command)
    _takes_a_table(command)
    for flag, meaning in (
        ("time", "times (s) from the start of the force"),
        ("force", "a hammer's force; the natural frequencies are then found in the signal"),
        ("frequency", "natural frequencies (Hz), or those of a response"),
        ("response", "a frequency response: its magnitude, or its real part"),
        ("imaginary", "the frequency response's imaginary part"),
        ("intact", "the intact specimen's frequencies"),
        ("ratio", "cracked over intact frequencies"),
        ("mode", "the modes' numbers, from 1"),
    ):
        command.add_argument(f"--{flag}", metavar="COLUMN", help=meaning)
    for flag, meaning in (
        ("--signal", "the sensor's signal"),
        ("--baseline", "the intact specimen's signal"),
    ):
        command.add_argument(
            flag,
            action=StoreOneOrSeveral,
            metavar="COLUMN",
            help=f"{meaning}; or NAME=COLUMN, once for each of the model's sensors",
        )
    command.add_argument(
        "--time-step",
        metavar="SECONDS",
        help='the time step (s) of a file without times; or text such as "20 us"',
    )
    command.add_argument(
        "--baseline-file",
        type=Path,
        metavar="FILE",
        help="the intact specimen's measurement, laid out as FILE is",
    )
    _keeps_results(command)


def _pod(command: ArgumentParser) -> None:
    _takes_a_table(command)
    command.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="PATH=VALUE",
        help="for a study: change a value of the file; may be repeated",
    )
    command.add_argument("--size", metavar="COLUMN", help="the cracks' sizes")
    for flag, meaning in (
        ("--hit", "1 for a hit, 0 for a miss"),
        ("--signal", "the signals' amplitudes"),
    ):
        command.add_argument(
            flag,
            action=StoreOneOrSeveral,
            metavar="COLUMN",
            help=f"{meaning}; repeat it for repeated readings",
        )
    command.add_argument("--id", metavar="COLUMN", help="each crack's name, for stacked readings")
    command.add_argument(
        "--link", choices=("logit", "probit"), help="for --hit: the link function; logit by default"
    )
    command.add_argument(
        "--threshold", type=float, metavar="T", help="the least signal that counts as a detection"
    )
    for side in ("below", "above"):
        command.add_argument(
            f"--censor-{side}",
            type=float,
            metavar="X",
            help=f"signals at or {side} X are not measured",
        )
    for axis in ("size", "signal"):
        command.add_argument(
            f"--log-{axis}", action="store_true", help=f"use the logarithm of the {axis}"
        )
    _keeps_results(command)


def _report(command: ArgumentParser) -> None:
    command.add_argument("folder", type=Path, metavar="DIR", help="a folder that --out wrote")


def _schema(command: ArgumentParser) -> None:
    command.add_argument("--markdown", action="store_true", help="print it as a page of tables")


class _Command(NamedTuple):
    add_arguments: Callable[[ArgumentParser], None]
    #: The command's function in this package, as "module:name".
    handler: str
    summary: str


_COMMANDS = {
    "new": _Command(_new, "templates:new", "print a commented study to start from"),
    "check": _Command(
        _takes_models, "commands:check", "validate a study, and list its parameters and outputs"
    ),
    "eval": _Command(_eval, "commands:evaluate", "print the nominal model's outputs"),
    "run": _Command(_run, "commands:run", "estimate the probability of failure"),
    "columns": _Command(
        _columns, "data_commands:columns", "list a data file's columns, with units and lengths"
    ),
    "fit": _Command(
        _fit,
        "data_commands:fit",
        "fit distributions to a column of a data file, or an S-N curve or T0 to tests",
    ),
    "calibrate": _Command(
        _calibrate,
        "calibrate:calibrate",
        "fit Paris's law to measured crack growth, and print its constants as random inputs",
    ),
    "identify": _Command(
        _identify,
        "inspection_commands:identify",
        "find a crack from a measured signal or natural frequencies",
    ),
    "pod": _Command(
        _pod,
        "inspection_commands:pod",
        "probability of detection, from trials or from a wave study with a [sensor]",
    ),
    "report": _Command(
        _report, "commands:report", "rebuild report.html and results.csv from stored results"
    ),
    "schema": _Command(
        _schema, "commands:schema", "print the JSON Schema of study files, for editors"
    ),
}


def parser() -> ArgumentParser:
    root = ArgumentParser(
        prog="ot-crackwave",
        description="The failure probability of cracked structures, with OpenTURNS.",
        epilog="Exit status: 0 done, 1 an analysis failed, 2 bad input.",
        allow_abbrev=False,
    )
    root.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = root.add_subparsers(dest="command", required=True, metavar="COMMAND")

    for name, (add_arguments, handler, summary) in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        command.set_defaults(handler=handler)
        command.register("action", None, StoreOnce)
        add_arguments(command)
    return root
