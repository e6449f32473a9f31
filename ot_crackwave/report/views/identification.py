"""An identified crack."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ot_crackwave.display.blocks import HALF, Block, Picture, Section, Table, rounded, span, table
from ot_crackwave.errors import InputError
from ot_crackwave.models.kinds import portrait_of
from ot_crackwave.models.model import Model
from ot_crackwave.report.figures import identification as figures
from ot_crackwave.report.views.view import About, Cells, DocumentView, Headline, ends
from ot_crackwave.results.identification import Credible, ModalFit, SensorFit, SignalFit
from ot_crackwave.results.inspection_documents import IdentifyDocument
from ot_crackwave.results.subject import Subject


def _with_interval(estimate: Credible) -> str:
    return "{:.4g} ({:.4g} to {:.4g})".format(estimate.median, *estimate.interval)


def _within(member: str | None) -> str:
    return f" in {member}" if member else ""


class IdentifyView(DocumentView[IdentifyDocument]):
    title = "Crack identification"

    def blocks(self) -> Iterator[Block]:
        found, fit = self.found, self.found.fit
        yield f"status: {found.status}"
        yield f"probability of no crack, from even odds: {found.no_crack_probability:.2g}"
        if chances := found.count_probabilities:
            yield "probabilities of no crack, one and two: {:.2g}, {:.2g}, {:.2g}".format(*chances)
        yield self._places()
        if found.unknowns:
            yield table(
                ["also unknown", "unit", "median, 95 %"],
                ([name, one.unit, _with_interval(one)] for name, one in found.unknowns.items()),
            )
        if isinstance(fit, ModalFit):
            rows = zip(fit.modes, fit.measured, fit.fitted, strict=True)
            yield table(
                ["mode", fit.quantity, "fitted"],
                ([mode, rounded(data, 5), rounded(model, 5)] for mode, data, model in rows),
            )
            if fit.peaks:
                used, others = (
                    ", ".join(f"{x:.5g}" for x in xs) for xs in (fit.peaks.used, fit.peaks.unused)
                )
                yield f"peaks (Hz): {used}; unmatched: {others or 'none'}"
        keys = ["noise", "common_factor", "gain", "delay", "speed_factor"]
        if sensors := self._sensors():
            yield table(
                ["sensor", "quantity", "noise", "gain"],
                (
                    [name, x.quantity, rounded(x.noise, 4), rounded(x.gain, 5)]
                    for name, x in sensors.items()
                ),
            )
            keys = ["delay", "speed_factor"]
        values = {key: getattr(fit, key, None) for key in keys}
        if known := [f"{key} {value:.5g}" for key, value in values.items() if value is not None]:
            yield f"best fit: {', '.join(known)}"
        chains = found.convergence
        yield (
            f"{chains.chains} chains: R-hat {chains.r_hat:.3f}, "
            f"{chains.effective_draws:.0f} effective draws"
        )
        yield from (f"assumed: {line}" for line in found.assumptions or ())

    def _sensors(self) -> dict[str, SensorFit]:
        fit = self.found.fit
        return fit.sensors or {} if isinstance(fit, SignalFit) else {}

    def _places(self) -> Table:
        anywhere = [self.found.estimates[key] for key in ("position", "depth_ratio")]
        found, word = self.found, "crack" if self.found.pair else "place"
        rows = [[f"anywhere{_within(found.member)}", "", *map(_with_interval, anywhere)]]
        if len(places := found.pair or found.solutions) > 1:
            rows = [] if found.pair else rows
            for number, place in enumerate(places, 1):
                estimates = map(_with_interval, (place.position, place.depth_ratio))
                name = f"{word} {number}{_within(place.member)}"
                # Of one of a pair, it is only that of lying in its member.
                share = "" if found.pair and not place.member else f"{place.probability:.0%}"
                rows.append([name, share, *estimates])
        headers = ["if there is a crack", "probability", "position (m), 95 %", "depth ratio, 95 %"]
        return table(headers, rows)

    def cells(self) -> Iterator[Cells]:
        found = self.found
        about = {"status": found.status, "warnings": "; ".join(found.warnings)}
        for name, one in found.estimates.items():
            yield {"quantity": name, "value": one.median, **ends(one.interval), **about}
        for name, other in (found.unknowns or {}).items():
            yield {"quantity": name, "value": other.median, **ends(other.interval), **about}
        yield {"quantity": "no_crack_probability", "value": found.no_crack_probability, **about}

    def warnings(self) -> list[str]:
        return self.found.warnings

    def answers(self) -> Iterator[Headline]:
        found, places = self.found, self.found.solutions
        if not found.is_evident:
            deepest = found.estimates["depth_ratio"].interval[1]
            detail = (
                f"probability of no crack {found.no_crack_probability:.2g}; a depth ratio up to "
                f"{deepest:.2g} could have been missed"
            )
            yield Headline("Crack", "no clear evidence", detail, found.status)
            return
        if found.pair:
            for number, place in enumerate(found.pair, 1):
                where = f"{place.position.median:.4g} m{_within(place.member)}"
                detail = f"depth ratio {_with_interval(place.depth_ratio)}"
                yield Headline(f"Crack {number}", where, detail, found.status)
            return
        if len(places) > 1:
            positions = " or ".join(f"{x.position.median:.4g}{_within(x.member)}" for x in places)
            shares = ", ".join(f"{place.probability:.0%}" for place in places)
            yield Headline(
                "Position (m)", positions, f"with the probabilities {shares}", found.status
            )
        else:
            yield self._estimate(f"Position{_within(found.member)} (m)", "position")
        yield self._estimate("Depth ratio", "depth_ratio")

    def _estimate(self, subject: str, key: str) -> Headline:
        estimate = self.found.estimates[key]
        detail = f"95 % credible interval {span(estimate.interval, 4)}"
        return Headline(subject, rounded(estimate.median, 4), detail, self.found.status)

    def sections(self, about: About) -> Iterator[Section]:
        if isinstance(about, Subject):
            yield "Structure", [self._structure(about.model)]
        densities = [
            Picture(
                f"The {key.replace('_', ' ')}, if there is a crack",
                partial(figures.posterior, self.found, key),
                HALF,
            )
            for key in ("position", "depth_ratio")
        ]
        fits = [
            Picture(
                "The best model over the data" + f" of {name}" * bool(name),
                partial(figures.measured_and_fitted, self.found, sensor=name),
            )
            for name in self._sensors() or [""]
        ]
        if isinstance(self.found.fit, ModalFit) and self.found.fit.peaks:
            caption = "The measured response, and the peaks that were taken for modes"
            yield "Peaks", [Picture(caption, partial(figures.peaks, self.found.fit))]
        yield "Posterior", [*self.blocks(), *densities, *fits]

    def _structure(self, model: Model) -> Picture | Table:
        """The model's other cracks, and the likeliest in place of the one that was sought."""
        found, caption = self.found, "The structure"
        cracks = model.model_dump(exclude_none=True)["cracks"]
        cracks.pop(found.crack, None)
        if found.is_evident and found.solutions:
            caption += ", with what is likeliest to be cracked"
            for number, place in enumerate(found.pair or found.solutions[:1]):
                cracks[found.crack + f" {number + 1}" * bool(found.pair)] = {
                    "position": place.position.median,
                    "depth_ratio": place.depth_ratio.median,
                    "member": place.member,
                }
        # An unknown length may have put the crack beyond the nominal one.
        with suppress(InputError):
            model = model.with_changes({"cracks": cracks})
        structure = portrait_of(model).structure
        return replace(structure, caption=caption) if isinstance(structure, Picture) else structure
