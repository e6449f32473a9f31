"""An identified crack."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ot_crackwave.display.blocks import HALF, Block, Picture, Section, Table, rounded, span, table
from ot_crackwave.models.kinds import portrait_of
from ot_crackwave.models.model import Model
from ot_crackwave.report.figures import identification as figures
from ot_crackwave.report.views.view import About, Answer, Cells, DocumentView, ends
from ot_crackwave.results.documents import IdentifyDocument
from ot_crackwave.results.identification import Credible, ModalFit
from ot_crackwave.results.subject import Subject


def _with_interval(estimate: Credible) -> str:
    return "{:.4g} ({:.4g} to {:.4g})".format(estimate.median, *estimate.interval)


class IdentifyView(DocumentView[IdentifyDocument]):
    title = "Crack identification"

    def blocks(self) -> Iterator[Block]:
        found, fit = self.found, self.found.fit
        yield f"status: {found.status}"
        yield f"probability of no crack, from even odds: {found.no_crack_probability:.2g}"
        yield self._places()
        if isinstance(fit, ModalFit):
            rows = zip(fit.modes, fit.measured, fit.fitted, strict=True)
            yield table(
                ["mode", fit.quantity, "fitted"],
                ([mode, rounded(data, 5), rounded(model, 5)] for mode, data, model in rows),
            )
        values = {
            key: getattr(fit, key, None) for key in ("noise", "gain", "delay", "speed_factor")
        }
        known = (f"{key} {value:.5g}" for key, value in values.items() if value is not None)
        yield f"best fit: {', '.join(known)}"
        chains = found.convergence
        yield (
            f"{chains.chains} chains: R-hat {chains.r_hat:.3f}, "
            f"{chains.effective_draws:.0f} effective draws"
        )

    def _places(self) -> Table:
        anywhere = [self.found.estimates[key] for key in ("position", "depth_ratio")]
        rows = [["anywhere", "", *map(_with_interval, anywhere)]]
        if len(self.found.solutions) > 1:
            for number, place in enumerate(self.found.solutions, 1):
                estimates = map(_with_interval, (place.position, place.depth_ratio))
                rows.append([f"place {number}", f"{place.probability:.0%}", *estimates])
        headers = ["if there is a crack", "probability", "position (m), 95 %", "depth ratio, 95 %"]
        return table(headers, rows)

    def cells(self) -> Iterator[Cells]:
        found = self.found
        about = {"status": found.status, "warnings": "; ".join(found.warnings)}
        for name, one in found.estimates.items():
            yield {"quantity": name, "value": one.median, **ends(one.interval), **about}
        yield {"quantity": "no_crack_probability", "value": found.no_crack_probability, **about}

    def warnings(self) -> list[str]:
        return self.found.warnings

    def answers(self) -> Iterator[Answer]:
        found, places = self.found, self.found.solutions
        if not found.is_evident:
            deepest = found.estimates["depth_ratio"].interval[1]
            detail = (
                f"probability of no crack {found.no_crack_probability:.2g}; a depth ratio up to "
                f"{deepest:.2g} could have been missed"
            )
            yield Answer("Crack", "no clear evidence", detail, found.status)
            return
        if len(places) > 1:
            positions = " or ".join(f"{place.position.median:.4g}" for place in places)
            shares = ", ".join(f"{place.probability:.0%}" for place in places)
            yield Answer(
                "Position (m)", positions, f"with the probabilities {shares}", found.status
            )
        else:
            yield self._estimate("Position (m)", "position")
        yield self._estimate("Depth ratio", "depth_ratio")

    def _estimate(self, subject: str, key: str) -> Answer:
        estimate = self.found.estimates[key]
        detail = f"95 % credible interval {span(estimate.interval, 4)}"
        return Answer(subject, rounded(estimate.median, 4), detail, self.found.status)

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
        fit = Picture(
            "The best model over the data", partial(figures.measured_and_fitted, self.found)
        )
        yield "Posterior", [*self.blocks(), *densities, fit]

    def _structure(self, model: Model) -> Picture | Table:
        """The model's other cracks, and the likeliest in place of the one that was sought."""
        found, caption = self.found, "The member"
        cracks = model.model_dump(exclude_none=True)["cracks"]
        cracks.pop(found.crack, None)
        if found.is_evident and found.solutions:
            place, caption = found.solutions[0], "The member, with the likeliest crack"
            cracks[found.crack] = {
                "position": place.position.median,
                "depth_ratio": place.depth_ratio.median,
            }
        structure = portrait_of(model.with_changes({"cracks": cracks})).structure
        return replace(structure, caption=caption) if isinstance(structure, Picture) else structure
