"""Opens what earlier releases saved with pickle or in an `ot.Study`.

Such files name classes by the module that held them then. Format 1 also saved a function with the
whole state of its kernel: that is read into inert relics, and the function is made afresh from the
model, inputs and outputs found among them. Nothing here is imported until a file asks for it.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

_PACKAGE = "ot_crackwave"

#: By the module that held them: names that live on, with the module that holds them now.
_MOVED = {
    "models.base": {"Parameter": "models.protocol"},
    "models.column": {"Column": "models.column.description"},
    "models.crack_growth": {"CrackGrowth": "models.fatigue.crack_growth"},
    "models.fatigue.geometry_table": {"GeometryTable": "models.geometry_table"},
    "models.fatigue.stress_ranges": {"StressBlocks": "models.fatigue.blocks"},
    "models.fatigue_parts": {
        "Paris": "models.fatigue.laws",
        "StressHistory": "models.fatigue.history",
        **dict.fromkeys(("Spectrum", "KanaiTajimi", "StateSpace"), "models.fatigue.spectrum"),
    },
    "models.formula": {"Formula": "models.formula.description"},
    "models.frame": {"Frame": "models.frames.description"},
    "models.frame_outputs": {"ReferenceCrack": "models.frames.references"},
    "models.frame_parts": dict.fromkeys(
        ("Load", "Member", "Node", "Series", "Support"), "models.frames.parts"
    ),
    "models.frames.sections": {"Section": "models.sections"},
    "models.growing": {"GrowthHistory": "models.fatigue.growing"},
    "models.vibration_fatigue": {"VibrationFatigue": "models.fatigue.vibration"},
    "models.vibration_parts": dict.fromkeys(
        ("DegradationLaw", "LinearSystem", "Plate"), "models.fatigue.vibration_parts"
    ),
    "models.wave_parts": dict.fromkeys(
        ("Burst", "Frequencies", "SampledForce", "Segment"), "models.waves.parts"
    ),
    "models.waves": dict.fromkeys(("Beam", "Rod"), "models.waves.description"),
    "inspection.detection": {"Detection": "results.detection"},
    "inspection.identification": {"Identification": "inspection.identification.inference"},
    "reliability.result": {"Estimate": "results.estimates"},
    "results": {"Results": "scripting"},
}
#: Classes that a result may hold, and that have another name in the same module.
_RENAMED = {
    "mechanics.fatigue.ranges": {"Dirlik": "DirlikRanges"},
    "results.identification": {"Peaks": "MeasuredPeaks"},
}
#: Classes that are gone, whose state is still read.
_RETIRED = {
    "mechanics.frames.solvers": ("Series",),
    "mechanics.frames.structure": ("Layout",),
    "mechanics.waves.member": ("Member", "Station"),
    "mechanics.waves.quadrature": ("Grid",),
    "models.base": ("Binding", "Evaluator", "_Slot"),
    "models.crack_growth": ("GrowthKernel",),
    "models.formula": ("_Compiled", "_FormulaKernel"),
    "models.frame_geometry": ("FrameGeometry",),
    "models.frame_outputs": ("FrameKernel",),
    "models.wave_outputs": ("EnergyKernel", "HistoryKernel", "WaveKernel"),
}
#: Their kernel was their own method `_outputs`, which the file looks up on the class.
_WERE_THEIR_OWN_KERNEL = ("Column", "VibrationFatigue")
#: These still exist, as those with a renamed class do, and call `keep_released_names` themselves.
_LIVING = (
    "functions",
    "inspection.detection",
    "inspection.identification",
    "mechanics.frames.solvers",
    "mechanics.frames.structure",
    "mechanics.waves.member",
    "mechanics.waves.quadrature",
    "models.column",
    "models.fatigue.stress_ranges",
    "models.formula",
    "models.waves",
    "results",
)


def keep_released_modules() -> None:
    """Stand in for the modules that are gone."""
    for old in {*_MOVED, *_RETIRED} - {*_LIVING}:
        name = f"{_PACKAGE}.{old}"
        sys.modules[name] = ModuleType(name)
        keep_released_names(name)


def keep_released_names(module: str) -> None:
    """Let a module answer to the names that it has lost."""
    old = module.removeprefix(f"{_PACKAGE}.")

    def find(name: str) -> object:
        if name in _MOVED.get(old, ()):
            found = _current(_MOVED[old][name], name)
            if name in _WERE_THEIR_OWN_KERNEL:
                found._outputs = _retired_method
            return found
        if name in _RENAMED.get(old, ()):
            return _current(old, _RENAMED[old][name])
        if name in _RETIRED.get(old, ()):
            return _Relic
        if old == "functions" and name in ("_OnRows", "_OnPoint"):
            return _OnRows if name == "_OnRows" else _OnPoint
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    vars(sys.modules[module])["__getattr__"] = find


def _current(module: str, name: str) -> Any:
    return getattr(import_module(f"{_PACKAGE}.{module}"), name)


def _retired_method(model: object) -> None:
    """Never called: it only carries its model."""


class _Relic:
    """Holds the attributes of an object whose class is gone."""


class _OnRows:
    """Turns into a `SavedFunction` as it is read."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        evaluator = state["evaluate"]
        inputs, kernel = evaluator.binding.inputs, evaluator.kernel
        if hasattr(kernel, "formulas"):
            model = _formula(evaluator)
        elif hasattr(kernel, "func"):
            model = kernel.func.__self__
        else:
            model = kernel.frame if hasattr(kernel, "frame") else kernel.model
        _become(self, "SavedFunction", model, inputs, evaluator.outputs)


class _OnPoint:
    """Turns into a `SavedField` as it is read."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        model, history = state["kernel"].model, state["kernel"].history
        derivatives = ("displacement", "velocity", "acceleration")
        output = "echo" if history.echo else derivatives[history.derivative]
        _become(self, "SavedField", model, state["binding"].inputs, output, history.time_step)


def _become(old: object, kind: str, *arguments: object) -> None:
    new = _current("functions", kind)(*arguments)
    old.__class__ = type(new)
    vars(old).update(vars(new))


def _formula(evaluator: Any) -> object:
    """The model was not kept, only its formulas, with their variables renamed v0, v1 and so on."""
    outputs = {}
    for compiled in evaluator.kernel.formulas:
        text = str(compiled.function.getMarginal(0)).partition("->[")[2].removesuffix("]")
        names = {f"v{index}": name for index, name in enumerate(compiled.variables)}
        outputs[compiled.name] = " ".join(names.get(token, token) for token in text.split())
    values = {name: value.item() for name, value in evaluator.binding.fixed.items()}
    # An input may belong to an output that the function left out.
    outputs["+".join(["all", *outputs])] = " + ".join([*evaluator.binding.inputs, *values])
    return _current("models.formula.description", "Formula")(outputs=outputs, values=values)
