"""OpenTURNS's solvers and strategies by name, and values for their own setters.

A study file runs no code, so only these kinds of class can be named, and only plain values given.
"""

import math
from collections.abc import Mapping
from typing import Any

import openturns as ot

from ot_crackwave.errors import bad_value, inside, refuse, unknown
from ot_crackwave.statistics.runtime import quiet, reason_of, subclasses

#: A class's name, or a table of its `name` and its settings.
Named = str | Mapping[str, Any]
Settings = Mapping[str, Any] | None

_DESIGNS = ("MonteCarloExperiment", "LHSExperiment", "LowDiscrepancyExperiment")
#: The setters that take an object, each with the kind of its class.
_KINDS = {
    "RootStrategy": "RootStrategyImplementation",
    "SamplingStrategy": "SamplingStrategyImplementation",
    "Solver": "SolverImplementation",
    **dict.fromkeys(
        ("LocalSolver", "OptimizationAlgorithm"), "OptimizationAlgorithmImplementation"
    ),
    **dict.fromkeys(("Experiment", "InitialExperiment"), "WeightedExperimentImplementation"),
}
#: The setters that take the problem itself or a function, or that only label an object.
_NOT_SETTINGS = (
    *("Event", "Problem", "Result", "Distribution", "Dimension", "OriginValue", "StartingSample"),
    *("ProgressCallback", "StopCallback", "ConvergenceStrategy", "NoiseFunction", "Criterion"),
    *("Name", "ShadowedId", "Visibility", "CheckStatus", "Size", "SimulationAlgorithmSeed"),
)
_ELSEWHERE = {
    "StartingPoint": "is the method's starting_point; give that",
    "NearestPointAlgorithm": "is the method's solver; give that",
    "MaximumTimeDuration": "would make the result depend on the machine; give max_evaluations",
}
#: With 0, OpenTURNS would never end, or would divide by it.
_POSITIVE = ("StepSize", "MaximumDistance", "BlockSize", "MaximumOuterSampling", "ProposalRange")


def solver_of(named: Named, dimension: int) -> Any:
    return _made(named, "OptimizationAlgorithmImplementation", dimension)


def check_solver(named: Named, dimension: int | None = None) -> None:
    """Refuse one that cannot seek a design point. With a dimension, try it on a plane."""
    solver, names = solver_of(named, dimension or 2), [f"u{x}" for x in range(dimension or 2)]
    plane = ot.SymbolicFunction(names, ["2 - u0"])
    try:
        with quiet():
            solver.setProblem(ot.NearestPointProblem(plane, 0.0))
            if dimension:
                solver.setStartingPoint([0.0] * dimension)
                solver.setCheckStatus(False)
                solver.run()
    except (RuntimeError, TypeError) as error:
        if "No feasible point" in str(error):  # it ran, and the real search will be judged
            return
        remedy = "take one with equality constraints and no bounds, such as SQP, Cobyla or NLopt"
        raise refuse("", f"cannot seek a design point ({reason_of(error)}); {remedy}") from None


def _made(named: object, kind: str, dimension: int) -> Any:
    settings = dict(named) if isinstance(named, Mapping) else {"name": named}
    classes = subclasses(kind)
    # The others need a distribution, or draw no sample
    if kind == "WeightedExperimentImplementation":
        classes = {name: classes[name] for name in _DESIGNS}
    if not isinstance(name := settings.pop("name", None), str):
        raise refuse("", f"needs a name; choose from {', '.join(classes)}")
    if (name := name.removeprefix("ot.")) not in classes:
        raise unknown("", name, classes, "class")
    try:
        made = classes[name]()
    except (RuntimeError, TypeError) as error:  # as where OpenTURNS was built without it
        raise bad_value("", name, reason_of(error)) from None
    if hasattr(made, "setDimension"):
        made.setDimension(dimension)
    # OpenTURNS's defaults repeat one design in every block, and report too small an error.
    for switch in ("setAlwaysShuffle", "setRandomize"):
        if hasattr(made, switch):
            getattr(made, switch)(True)
    apply_settings(made, settings, dimension)
    return made


def setting_names(of: type) -> list[str]:
    names = (name.removeprefix("set") for name in dir(of) if name.startswith("set"))
    return [name for name in names if name not in (*_NOT_SETTINGS, *_ELSEWHERE)]


def apply_settings(to: Any, settings: Mapping[str, Any], dimension: int) -> None:
    names = setting_names(type(to))
    for key, given in settings.items():
        if key in _ELSEWHERE:
            raise refuse(key, _ELSEWHERE[key])
        if key not in names:
            raise unknown("", key, names, f"setting of {type(to).__name__}")
        with inside(key):
            value = _made(given, _KINDS[key], dimension) if key in _KINDS else _plain(given)
        if key in _POSITIVE and not (isinstance(value, int | float) and value > 0):
            raise bad_value(key, given, "must be a number above 0")
        try:
            with quiet():
                getattr(to, f"set{key}")(value)
        except (RuntimeError, TypeError, ValueError, OverflowError) as error:
            raise bad_value(key, given, _why_not(to, key, given, error)) from None


def _plain(value: object) -> object:
    items = list(value) if isinstance(value, list | tuple) else [value]
    if not isinstance(value, str) and not all(
        isinstance(x, int | float) and math.isfinite(x) for x in items
    ):
        raise bad_value("", value, "must be a number, a list of numbers, true or false, or a name")
    return items if isinstance(value, list | tuple) else value


def _why_not(to: Any, key: str, given: object, error: Exception) -> str:
    if key == "AlgorithmName" and hasattr(to, "GetAlgorithmNames"):
        if given in to.GetAlgorithmNames():
            return reason_of(error)
        return f"is unknown; choose from {', '.join(to.GetAlgorithmNames())}"
    if "Exception :" in str(error) and "convertible" not in str(error):
        return reason_of(error)
    usual = getattr(to, f"get{key}", lambda: None)()
    is_plain = isinstance(usual, int | float | str | ot.Point)
    return "is not of the type that OpenTURNS takes here" + f", a {type(usual).__name__}" * is_plain
