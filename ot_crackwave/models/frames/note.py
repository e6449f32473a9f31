"""A frame's methods, its sections, its forces, and K at its cracks."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product

from ot_crackwave.mechanics.worksheet import Amount, MethodNote, Worksheet
from ot_crackwave.models.fatigue.load_notes import DIRLIK, NOT_IN_VIBRATION, RESPONSE
from ot_crackwave.models.frames.buckling import struts_of
from ot_crackwave.models.frames.description import Frame
from ot_crackwave.models.frames.readings import SECTION_FORCES
from ot_crackwave.models.frames.traffic_note import write_section, write_traffic

_MOST_MEMBERS, _MOST_PLACES = 12, 3
_AT_A_CRACK = "at the crack {}"
_THEORIES = {
    "timoshenko": "Timoshenko's beams, with shear deformation",
    "euler_bernoulli": "Euler and Bernoulli's beams, without shear deformation",
}
_CRACKS = MethodNote(
    "K and compliance of an edge crack",
    "K = sqrt(pi * s * h) * (N * FN / A ± M * FM * h / (2 * I))",
    "Tharp's polynomials, as Bocchini et al. give them; a round bar is summed over strips, after "
    "Papadopoulos and Dimarogonas",
    "An open crack, up to a depth ratio of 0.6; or 0.5 in a round bar",
)
_BUCKLING = MethodNote(
    "Check of the struts",
    "Pcr = pi^2 * E * I / (k * L)^2",
    "Euler's load in the frame's plane; a joint with other members counts as a held hinge",
    "The linear frame holds while no compression reaches it",
)
_MODES = MethodNote("Natural frequencies", "", "Exact members, and Wittrick and Williams's count")


def explain(model: Frame, sheet: Worksheet) -> None:
    sheet.leaves_out(
        "Torsion, yielding and second-order effects in the frame",
        "The sway of a whole storey, and buckling out of the plane",
        *["The closing of a crack in a member: it is open at all times"] * bool(model.cracks),
    )
    source = f"Linear elastic members in a plane, each exact: {_THEORIES[model.theory]}"
    sheet.uses(MethodNote("The frame", "", source, "Slender members, and small displacements"))
    if model.modes:
        sheet.uses(_MODES)
    if model.vibration:
        _record_vibration(sheet, model)
    if model.cracks:
        _write_cracks(sheet, model)
    if any(name.startswith("members.") for name in model.output_units):
        cracks, gauges = (list(own or ())[:_MOST_PLACES] for own in (model.cracks, model.gauges))
        outputs = _static_outputs(model, cracks)
        _write_forces(sheet, model, outputs)
        for name in cracks:
            _write_intensity(sheet, model, name, outputs)
        for name in gauges:
            _write_gauge(sheet, model, name, outputs)
    if model.traffic:
        write_traffic(sheet, model)
    if model.fields:
        sheet.say("The members are uniform here; the random fields vary them in each sample.")


def _static_outputs(model: Frame, cracks: list[str]) -> dict[str, float]:
    """With a gauge at each of those cracks, for the forces there."""
    placed = model.geometry().cracks(model.nominal_values(), cracks)
    gauges = {
        f"gauges.{_AT_A_CRACK.format(name)}": {
            "member": model.cracks[name].member,
            "position_ratio": crack.position_ratio.item(),
        }
        for name, crack in placed.items()
    }
    gauged = model.with_changes(gauges) if gauges else model
    wanted = (*(f".{key}" for key in SECTION_FORCES), ".stress", ".stress_intensity")
    return gauged.evaluate([name for name in gauged.output_units if name.endswith(wanted)])


def _record_vibration(sheet: Worksheet, model: Frame) -> None:
    assert model.vibration
    sheet.uses(RESPONSE)
    sheet.leaves_out(*NOT_IN_VIBRATION)
    if model.grows:
        sheet.uses(DIRLIK)
        sheet.leaves_out("Retardation after overloads")
        if method := model.vibration.law.method:
            sheet.uses(method)
        else:
            sheet.lacks(f"The growth law {model.vibration.law_key}")
    sheet.heading("Vibration")
    sheet.say(
        "The response is an integral over the frequencies, found anew at each depth of the cracks, "
        "and is not worked out here. The outputs give its RMS values at the present depths."
    )


def _write_cracks(sheet: Worksheet, model: Frame) -> None:
    cracks = model.geometry().cracks(model.nominal_values())
    ratios = {name: crack.depth_ratio.item() for name, crack in cracks.items()}
    if model.grows:
        final = model.evaluate([f"cracks.{name}.final_depth" for name in cracks]).values()
        ratios = {x: a / cracks[x].height.item() for x, a in zip(cracks, final, strict=True)}
    is_within = all(ratios[name] <= crack.deepest + 1e-9 for name, crack in cracks.items())
    sheet.uses(_CRACKS.judged(is_within, f"a depth ratio of up to {max(ratios.values()):.3g}"))
    sheet.heading("The cracks' compliances")
    sheet.say("Each is the integral of 2 K² / E over the crack's area, and adds to its member's.")
    rows: list[list[Amount | str]] = []
    for name, crack in list(cracks.items())[:_MOST_MEMBERS]:
        axial, _, turning, _ = (x.item() for x in crack.compliances())
        own = (crack.depth_ratio.item(), "-"), (axial, "m/N"), (turning, "rad/(N m)")
        rows.append([name, str(model.cracks[name].member), *(Amount(*x) for x in own)])
    sheet.listing(["crack", "member", "depth ratio", "in tension", "in bending"], rows)
    if len(cracks) > _MOST_MEMBERS:
        sheet.say(f"These are the first {_MOST_MEMBERS} of {len(cracks):,} cracks.")


def _write_forces(sheet: Worksheet, model: Frame, forces: Mapping[str, float]) -> None:
    geometry, values = model.geometry(), model.nominal_values()

    def stress(member: str, end: str) -> float:
        section = geometry.section_of(values, member)
        axial, moment = (abs(forces[f"members.{member}.{end}.{x}"]) for x in ("axial", "moment"))
        bending = moment * section.height / (2 * section.second_moment)
        return float((axial / section.area + bending).item())

    stresses = {
        name: {end: stress(name, end) for end in ("start", "end")} for name in model.members
    }
    chosen = sorted(stresses, key=lambda name: -max(stresses[name].values()))[:_MOST_MEMBERS]
    sheet.heading("The members' end forces")
    if len(stresses) > _MOST_MEMBERS:
        sheet.say(f"These are the {_MOST_MEMBERS} most stressed of {len(stresses):,} members.")
    sheet.say("Tension is positive, and a positive moment stretches the bottom.")
    # What is only rounding is shown as nothing.
    noise = 1e-11 * max(abs(x) for name, x in forces.items() if name.startswith("members."))
    rows: list[list[Amount | str]] = []
    for name, end in product(chosen, ("start", "end")):
        own = ((forces[f"members.{name}.{end}.{key}"], x) for key, x in SECTION_FORCES.items())
        cells = [Amount(value * (abs(value) > noise), unit) for value, unit in own]
        is_stressed = cells[0].value or cells[2].value
        rows.append([name, end, *cells, Amount(stresses[name][end] if is_stressed else 0, "Pa")])
    sheet.listing(["member", "at", *SECTION_FORCES, "|N| / A + |M| h / 2I"], rows)

    usages = [
        -min(forces[f"members.{x}.{end}.axial"] for x in strut.members for end in ("start", "end"))
        / strut.euler_load(geometry, values).item()
        for strut in struts_of(geometry, values)
    ]
    if (usage := max(usages, default=0)) > 1e-9:
        sheet.uses(_BUCKLING.judged(usage < 1, f"up to {usage:.3g} of Euler's load"))


def _write_forces_at(sheet: Worksheet, gauge: str, outputs: Mapping[str, float]) -> None:
    meaning = "The {} there, from the frame's solution"
    sheet.given("N", outputs[f"gauges.{gauge}.axial"], "N", meaning.format("tension"))
    sheet.given("M", outputs[f"gauges.{gauge}.moment"], "N m", meaning.format("moment"))


def _write_gauge(sheet: Worksheet, model: Frame, name: str, outputs: Mapping[str, float]) -> None:
    assert model.gauges
    gauge, output = model.gauges[name], f"gauges.{name}.stress"
    sheet.heading(f"The static stress at the gauge {name}")
    write_section(sheet, model, gauge.member)
    _write_forces_at(sheet, name, outputs)
    equation = f"N / A {'+' if gauge.side == 'bottom' else '-'} M * h / (2 * I)"
    sheet.let("S", equation, "Pa", f"At the {gauge.side}", outputs[output])


def _write_intensity(
    sheet: Worksheet, model: Frame, name: str, outputs: Mapping[str, float]
) -> None:
    crack, output = model.cracks[name], f"cracks.{name}.stress_intensity"
    own = model.geometry().cracks(model.nominal_values(), [name])[name]
    sheet.heading(f"K at the crack {name}")
    write_section(sheet, model, str(crack.member))
    _write_forces_at(sheet, _AT_A_CRACK.format(name), outputs)
    sheet.given("s", own.depth_ratio.item(), "-", "The depth ratio")
    tension = "1.12 - 0.23 * s + 10.6 * s^2 - 21.7 * s^3 + 30.4 * s^4"
    sheet.let("FN", tension, "-", "The factor in tension")
    sheet.let("FM", "1.12 - 1.39 * s + 7.32 * s^2 - 13.1 * s^3 + 14 * s^4", "-", "In bending")
    stresses = f"N * FN / A {'+' if own.side > 0 else '-'} M * FM * h / (2 * I)"
    value = outputs[output]
    sheet.let("K", f"sqrt(pi * s * h) * ({stresses})", "Pa m^0.5", output, value)
    if value < 0:
        sheet.uses(replace(_CRACKS, is_within=False, case=f"{name} is pressed shut"))
