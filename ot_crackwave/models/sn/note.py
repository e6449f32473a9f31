"""A detail's damage and lives, step by step."""

from dataclasses import replace

import numpy as np

from ot_crackwave.mechanics.fatigue.ranges import Counted
from ot_crackwave.mechanics.fatigue.rates import Cycles
from ot_crackwave.mechanics.fatigue.sn_curves import LN_10, SNLines
from ot_crackwave.mechanics.worksheet import MethodNote, Worksheet
from ot_crackwave.models.fatigue import cycles_note
from ot_crackwave.models.sn.description import LOW_CYCLE, SN
from ot_crackwave.models.sn.kernel import SERVICE_KEYS

_CURVE = "S-N curve", "log10(N) = loga - m * log10(S)"
_MINER = MethodNote("Damage", "D = Σ n / N", "Miner's sum", "Cycles whose order does not matter")
_SCATTER = MethodNote(
    "Scatter of the S-N curve",
    "log10(N) = log10(N of the design curve) + (2 + z) * s",
    "The design curve lies two standard deviations below the mean. The usual s of 0.2 is from "
    "memory for DNV's curves, and is assumed for others",
)
_THICKNESS = MethodNote(
    "Thickness effect",
    "kt = max(t / t_ref, 1)^k",
    "Your own constants; or DNV-RP-C203's, whose exponents rest on one source",
)
_HOOP = MethodNote("Hoop stress at the bore", "S = p * (Ro^2 + Ri^2) / (Ro^2 - Ri^2)", "Lamé")
_MEGAPASCAL, _MOST_STAGES = 1e6, 8
#: By the prefix of their outputs: the symbols' suffix, and the curve.
_LIVES = {"design_": ("_d", "the design curve"), "": ("", "the detail's own curve")}


def explain(model: SN, sheet: Worksheet) -> None:
    sheet.leaves_out(
        "The cycles' mean stresses, and their order",
        "A limit for constant amplitudes: ranges below the knee do damage, down to any cut-off",
        "Partial safety factors, and design fatigue factors",
    )
    values, outputs = model.nominal_values(), model.evaluate()
    cycles, curve = model.cycles_at(values, "every range"), model.chosen_curve.at(values)
    method = MethodNote(*_CURVE, model.chosen_curve.source, "The details and stresses of its tests")
    if isinstance(model.curve, str):
        lasts = outputs["design_cycles"]
        method = replace(method, range=f"A detail of this class that lasts {LOW_CYCLE:,.0f} cycles")
        method = method.judged(lasts >= LOW_CYCLE, f"{lasts:.4g} cycles; the class is your choice")
    sheet.uses(method)
    sheet.uses(_MINER)
    sheet.heading("The curve, and the factors on the ranges")
    _write_curve(sheet, curve)
    _write_factors(sheet, model)
    sheet.heading("The damage")
    cycles_note.write_load(sheet, model, values)
    _write_damage(sheet, model, cycles, curve, 1.0)
    cycles_note.write_frequency(sheet, model, values, cycles)
    sheet.heading("The lives")
    _write_sums(sheet, model)
    if model.stages:
        _write_stages(sheet, model, cycles, curve, outputs)
    else:
        _write_lives(sheet, model, outputs)


def _write_curve(sheet: Worksheet, curve: SNLines) -> None:
    sheet.given("uS", _MEGAPASCAL, "Pa", "The unit of range that the curve's constants go with")
    for number, line in enumerate(filter(None, [curve.upper, curve.lower]), 1):
        where = "Below the knee" if number == 2 else "The curve"
        sheet.given(f"m{number}", line.slope, "-", f"{where}: the slope")
        log_a = line.log_cycles(np.log(np.array(_MEGAPASCAL))) / LN_10
        sheet.given(f"loga{number}", log_a, "-", f"{where}: log10 of the cycles at a range of uS")
    if curve.lower:
        knee = "uS * 10^((loga2 - loga1) / (m2 - m1))"
        sheet.let("S_knee", knee, "Pa", "Where the two lines cross", np.exp(curve.log_knee))
    if curve.log_cutoff is not None:
        sheet.given("S_cut", np.exp(curve.log_cutoff), "Pa", "Up to it, a range does no damage")


def _write_factors(sheet: Worksheet, model: SN) -> None:
    endurance = model.endurance
    values = {**endurance.defaults, **model.nominal_values()}
    factors = [sheet.given("scf", values["scf"], "-", "scf")]
    if model.thickness:
        sheet.given("t", values["thickness"], "m", "thickness")
    if model.thickness and "reference_thickness" in values:
        sheet.uses(_THICKNESS)
        sheet.given("t_ref", values["reference_thickness"], "m", "reference_thickness")
        sheet.given("k", values["thickness_exponent"], "-", "thickness_exponent")
        factors.append(sheet.let("kt", "max(t / t_ref, 1)^k", "-", "The thickness effect"))
    if endurance.is_a_pressure:
        sheet.uses(_HOOP)
        sheet.given("D", values["diameter"], "m", "diameter")
        hoop = "(D^2 + (D - 2 * t)^2) / (D^2 - (D - 2 * t)^2)"
        factors.append(sheet.let("kp", hoop, "-", "The hoop stress over the pressure"))
    whole = endurance.stress_factor(values)
    sheet.let("kS", " * ".join(factors), "-", "The factor on every range", whole)


def _write_damage(
    sheet: Worksheet, model: SN, cycles: Cycles, curve: SNLines, scale: float
) -> None:
    """`d`, the mean damage of a cycle on the curve as it is given, under a stage's `scale`."""
    factor = "kS" if scale == 1 else "kS * " + sheet.given("ks", scale, "-", "The stage's scale")
    cycles_note.write_ranges(sheet, model, cycles)
    if isinstance(cycles.ranges, Counted):
        sheet.let("S", f"{factor} * DeltaS_i", "Pa", "The range at which the curve is read")
        endurance = "10^loga1 / (S / uS)^m1"
        if curve.lower:
            endurance += " if S > S_knee else 10^loga2 / (S / uS)^m2"
        if curve.log_cutoff is not None:
            endurance = f"inf if S <= S_cut else {endurance}"
        sheet.let("N", endurance, "-", "The endurance at it")
        sheet.let("D_i", "n / N", "-", "The damage of those cycles")
        equation = "sum(D_i) / sum(n)"
    else:
        sheet.let("S", f"{factor} * q_i", "Pa", "The scale at which the curve is read")
        sheet.let(
            "D_i", _of_weibull_ranges(curve), "-", "The distribution's part of the mean damage"
        )
        equation = "sum(D_i)"
    whole = np.full((1, 1), scale * sheet["kS"])
    damage = curve.damage(cycles.ranges, whole)
    cycles_note.write_mean(sheet, cycles, "d", equation, "-", "The mean damage of a cycle", damage)


def _of_weibull_ranges(curve: SNLines) -> str:
    """Miner's sum in closed form, by incomplete gamma functions."""

    def above(line: int, least: str) -> str:
        return f"Gamma(1 + m{line} / h_i{least and f', ({least} / S)^h_i'})"

    cut = "" if curve.log_cutoff is None else "S_cut"
    if curve.lower is None:
        return f"w * (S / uS)^m1 / 10^loga1 * {above(1, cut)}"
    knee = "max(S_knee, S_cut)" if cut else "S_knee"
    lower = f"(S / uS)^m2 / 10^loga2 * ({above(2, cut)} - {above(2, knee)})"
    return f"w * ((S / uS)^m1 / 10^loga1 * {above(1, knee)} + {lower})"


def _write_sums(sheet: Worksheet, model: SN) -> None:
    """`Dend_d` and `Dend`: the sums on the curve as it is given, at which the two lives end."""
    endurance = model.endurance
    values = {**endurance.defaults, **model.nominal_values()}
    sheet.uses(_SCATTER)
    for symbol, key in (("s", "log10_std"), ("z", "score"), ("Dcr", "miner_sum")):
        sheet.given(symbol, values[key], "-", key)
    design, own = ("10^(-2 * s)", "z") if endurance.is_a_mean_curve else ("1", "(2 + z)")
    meaning = "The sum, on the curve above, at which the life on {} ends"
    sheet.let("Dend_d", design, "-", meaning.format(_LIVES["design_"][1]))
    sheet.let("Dend", f"Dcr * 10^({own} * s)", "-", meaning.format(_LIVES[""][1]))


def _write_lives(sheet: Worksheet, model: SN, outputs: dict[str, float]) -> None:
    values, unit = model.nominal_values(), model.life_unit
    (span,) = model.service_at(values).spans
    if unit:
        cycles_note.rate_in(sheet, span, 0.0, unit)
    for prefix, (suffix, curve) in _LIVES.items():
        count = sheet.let(f"N_end{suffix}", f"Dend{suffix} / d", "-", f"The cycles on {curve}")
        if unit:
            name = f"{prefix}life"
            sheet.let(name, cycles_note.time_for(span, count), unit, f"On {curve}", outputs[name])
    if "damage" not in outputs:
        value = outputs["damage_per_cycle"]
        sheet.let("damage_per_cycle", "d / Dend_d", "-", "On the design curve", value)
        return
    if "service_cycles" in values:
        sheet.given("N_s", values["service_cycles"], "-", "service_cycles")
    else:
        key = SERVICE_KEYS[unit or ""]
        sheet.given("t_s", values[key], unit or "", key)
        sheet.let("N_s", cycles_note.count_by(span, "t_s"), "-", "The cycles in that service")
    sheet.let("damage", "N_s * d / Dend_d", "-", "On the design curve", outputs["damage"])


def _write_stages(
    sheet: Worksheet, model: SN, cycles: Cycles, curve: SNLines, outputs: dict[str, float]
) -> None:
    """Each stage in turn, with the lives and the service that end within it."""
    values = model.nominal_values()
    service = model.service_at(values)
    served = values.get("service_life")
    if "service_cycles" in values:
        served = service.time_for(cycles.time_for(values["service_cycles"]), np.ones_like)
    sheet.given("D0", 0.0, "-", "The sum at the start")
    before = "D0"
    for number, span in enumerate(service.spans[:_MOST_STAGES], 1):
        start, end = span.start.item(), span.end.item()
        sheet.heading(f"Stage {number}")
        _write_damage(sheet, model, cycles, curve, span.stress.item())
        cycles_note.rate_in(sheet, span, start, "s")
        for prefix, (suffix, name) in _LIVES.items():
            if start < (life := outputs[f"{prefix}life"]) <= end and np.isfinite(life):
                left = f"(Dend{suffix} - {before}) / d"
                count = sheet.let(f"N_left{suffix}", left, "-", f"The cycles left on {name}")
                sheet.let(f"{prefix}life", cycles_note.time_for(span, count), "s", "", life)
        if served is not None and start < served.item() <= end:
            sheet.given("t_s", served, "s", "The end of the service")
            damage = f"({before} + d * {cycles_note.count_by(span, 't_s')}) / Dend_d"
            sheet.let("damage", damage, "-", "On the design curve", outputs["damage"])
        if np.isfinite(end):
            sheet.given("t2", end, "s", "The end of the stage")
            total = f"{before} + d * {cycles_note.count_by(span, 't2')}"
            before = sheet.let(f"D{number}", total, "-", "The sum by then")
    if later := service.spans[_MOST_STAGES:]:
        sheet.say(f"{len(later)} further stages go on in the same way, and are not shown.")
