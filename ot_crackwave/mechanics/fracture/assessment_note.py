"""A flaw's place on the failure assessment diagram, as a worksheet shows it."""

import math
from collections.abc import Sequence

from ot_crackwave.mechanics.fracture.assessment import Assessment, Steel
from ot_crackwave.mechanics.worksheet import MethodNote, Worksheet

_SOURCE = "Option 1 of R6 and BS 7910, from open transcriptions"
_LINE = "Failure assessment diagram", "Kr <= f(Lr) and Lr <= Lr_max"
_PLASTICITY = MethodNote(
    "Plastic interaction of applied and residual stresses",
    "Kr = (Kp + Ks) / Kmat + rho",
    "Open transcriptions of R6 and BS 7910",
)
_RELAXATION = MethodNote(
    "Residual stress as welded",
    "Sy * (1.4 - Lr / Lr_max), between 0.4 * Sy and Sy",
    "The constants rest on one source, and R6 advises caution with relaxation",
)


def write_steel(sheet: Worksheet, steel: Steel) -> None:
    sheet.given("Sy", steel.yield_strength, "Pa", "yield_strength")
    sheet.given("Su", steel.tensile_strength, "Pa", "tensile_strength")
    sheet.given("E", steel.young_modulus, "Pa", "young_modulus")


def write_point(
    sheet: Worksheet, point: Assessment, tips: Sequence[str], factor: float | None = None
) -> None:
    """Kr and the line, under the applied stresses or under `factor` times them.

    The sheet has `Lr`, `Kmat`, and `Kp` with each of the `tips` as its suffix. It has `Ks` for a
    residual stress that stays, and `Kw` for one that relaxes, where there are such.
    """
    steel, times, lr = point.steel, "", "Lr"
    sheet.let("Lr_max", "(Sy + Su) / (2 * Sy)", "-", "The end of the line", steel.collapse)
    if factor is not None:
        times, lr = "F * ", sheet.let("Lr_F", "F * Lr", "-", "Lr under F times the load")
    suffix, each = lr.removeprefix("Lr"), []
    for tip in tips:
        applied, residual = f"{times}Kp{tip}", _residual(sheet, point, tip, lr)
        ratio = f"max({applied}, 0) / Kmat"
        if residual:
            sheet.uses(_PLASTICITY)
            chi = f"min(max({residual} * Lr / Kp{tip}, 0), 5)"
            if sheet[f"Kp{tip}"] <= 0:
                chi = f"5 if {residual} * Lr > 0 else 0"
            chi = sheet.let(f"chi{tip}", chi, "-", "The residual K's weight")
            low = f"0.25 if {chi} > 4 else 0.1 * {chi}^0.714 - 0.007 * {chi}^2 + 3e-5 * {chi}^5"
            fading = f"min(max(4 * (1.05 - {lr}), 0), 1)"
            rho = sheet.let(f"rho{tip}", f"({low}) * {fading}", "-", "The plasticity correction")
            ratio = f"max({applied} + {residual}, 0) / Kmat + {rho}"
        each.append(sheet.let(f"Kr{tip}", ratio, "-", "Kr at this tip") if tip else ratio)
    greatest = f"max({', '.join(each)})" if len(each) > 1 else each[0]
    kr = point.kr(1.0 if factor is None else factor)
    sheet.let(f"Kr{suffix}", greatest, "-", "The nearness to fracture", kr)
    line = steel.line(sheet.column(lr))
    sheet.let(f"f{suffix}", _line(sheet, steel, lr), "-", "The line: the greatest safe Kr", line)


def write_reserve(sheet: Worksheet, point: Assessment, tips: Sequence[str]) -> None:
    factor = point.reserve_factor().item()
    meaning = "The reserve factor: by trial, the least on the applied stresses that fails the flaw"
    sheet.given("F", factor, "-", meaning)
    if math.isinf(factor):
        sheet.say("With no applied stress, no factor on it reaches the line.")
        return
    write_point(sheet, point, tips, factor)
    if factor == 0:
        sheet.say("The residual stress reaches the line by itself.")
    elif math.isclose(sheet["Kr_F"], sheet["f_F"], rel_tol=1e-4):
        sheet.say("Kr_F equals f_F, so the flaw is on the line.")
    elif math.isclose(sheet["Lr_F"], sheet["Lr_max"], rel_tol=1e-4):
        sheet.say("Lr_F equals Lr_max, so the section collapses.")
    else:
        sheet.say("The line drops at Lr = 1, from above Kr_F to below it.")


def _residual(sheet: Worksheet, point: Assessment, tip: str, lr: str) -> str:
    """The symbol of K from all the residual stresses; empty if there are none."""
    lasting = f"Ks{tip}" if any(k.any() for k in point.lasting) else ""
    if point.relaxing is None:
        return lasting
    sheet.uses(_RELAXATION)
    left = f"min(max(1.4 - {lr} / Lr_max, 0.4), 1)"
    sheet.let("kw", left, "-", "The share of the weld's stress that the load leaves")
    equation = " + ".join(filter(None, [lasting, f"kw * Kw{tip}"]))
    return sheet.let(f"Kres{tip}", equation, "Pa m^0.5", "K of the residual stress that is left")


def _line(sheet: Worksheet, steel: Steel, lr: str) -> str:
    if steel.has_a_plateau:
        method = MethodNote(*_LINE, f"{_SOURCE}, with a yield plateau", "Sy below 1,000 MPa")
        sheet.uses(method.judged(sheet["Sy"] < 1e9))
        if sheet[lr] < 1:
            return f"1 / sqrt(1 + {lr}^2 / 2)"
        sheet.given("S_lim", 1e9, "Pa", "The yield strength at which no plateau is left")
        sheet.let("lam", "1 + 0.0375 * (1 - Sy / S_lim) * E / Sy", "-", "The plateau's length")
        at_yield = "1 / sqrt(lam + 1 / (2 * lam))"
    else:
        sheet.uses(MethodNote(*_LINE, _SOURCE, "A steel that yields with no plateau"))
        sheet.let("mu", "min(0.001 * E / Sy, 0.6)")
        if sheet[lr] <= 1:
            return f"(0.3 + 0.7 * exp(-mu * {lr}^6)) / sqrt(1 + {lr}^2 / 2)"
        at_yield = "(0.3 + 0.7 * exp(-mu)) / sqrt(1.5)"
    sheet.let("Nh", "0.3 * (1 - Sy / Su)", "-", "The exponent of hardening")
    return f"{at_yield} * {lr}^((Nh - 1) / (2 * Nh))"
