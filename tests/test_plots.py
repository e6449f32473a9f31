import numpy as np
import pytest
from matplotlib.figure import Figure
from report.cases import FORMULA, SWEEP
from scipy import stats
from specimens import PLATE, STEEL

import ot_crackwave as cw
from ot_crackwave import plots


def axes():
    return Figure().subplots()


@pytest.mark.parametrize("method", ["monte_carlo", "latin_hypercube", "importance_sampling"])
@pytest.mark.parametrize("side", ["below", "above"])
def test_the_running_estimate_ends_at_the_answer(method, side):
    study = FORMULA | {
        "failure": {"output": "g", side: 0.0},
        "methods": {method: {"samples": 5000}},
    }
    (row,) = cw.run_study(study)["results"]
    assert len(row["convergence"]) > 2
    assert row["convergence"][-1] == pytest.approx([5000, row["probability"], *row["interval"]])
    assert all(low <= p <= high for _, p, low, high in row["convergence"])


def test_a_sweeps_figures_hold_its_numbers():
    results = cw.run_study(FORMULA | {"sweep": SWEEP}, methods=["form"])
    exact = stats.norm.cdf((2 - np.array([3, 5, 12])) / np.hypot(1, [[0.5], [1]]))
    assert plots.sweep(results, axes()).lines[0].get_ydata() == pytest.approx(exact[1], rel=1e-3)
    assert np.array(plots.sweep_map(results, axes()).images[0].get_array()) == pytest.approx(
        exact, rel=1e-3
    )
    with pytest.raises(cw.InputError, match="several cases"):
        plots.methods(results, axes())


def test_the_deformed_shape_is_that_of_a_loaded_beam():
    beam = cw.Frame(
        nodes={"A": [0, 0], "B": [2, 0]},
        members={"m": {"start": "A", "end": "B"}},
        supports={"A": "fixed", "B": "pinned"},
        loads={"w": {"member": "m", "wy": -1e3}},
        width=0.02,
        height=0.05,
        young_modulus=STEEL["young_modulus"],
        theory="euler_bernoulli",
    )
    lines = plots.deformed_shape(beam, axes()).collections[-1]
    (x, y), scale = lines.get_segments()[0].T, float(lines.get_label().split()[-1])
    rigidity = STEEL["young_modulus"] * 0.02 * 0.05**3 / 12
    assert y / scale == pytest.approx(-1e3 * x**2 * (2 - x) * (6 - 2 * x) / (48 * rigidity))


@pytest.mark.slow
def test_figures_take_whole_results_or_say_what_they_need(cli, tmp_path):
    plan = (
        "[inspections]\nhorizon = 1e6\ninterval = 2e5\nsamples = 500\n"
        'detection = { a50 = 2.0, a90 = 4.0, size_unit = "mm" }\n[sensitivity]\nsamples = 100\n'
    )
    (tmp_path / "a.toml").write_text(cli("new", "crack_growth").out + plan)
    results = cw.run_study(tmp_path / "a.toml", methods=["form"])
    assert plots.inspections(results, Figure().subplots()).get_xlabel() == "time (s)"
    for draw in (plots.failure_curve, plots.sobol_indices):
        assert draw(results, Figure().subplots()).has_data()
    for draw in (plots.posterior, plots.measured_and_fitted, plots.detection, plots.densities):
        with pytest.raises(cw.InputError, match="this figure needs"):
            draw(results)
    with pytest.raises(cw.InputError, match="needs a study's results"):
        plots.methods(results["results"][0])


@pytest.mark.filterwarnings("ignore:.*unusual for metals")
def test_a_crack_that_never_grows_is_no_empty_figure():
    still = PLATE.with_changes({"paris.threshold": 1e9})
    (text,) = plots.crack_growth(still, Figure().subplots()).texts
    assert text.get_text() == "the nominal crack does not grow"
    assert not plots.crack_growth(PLATE, Figure().subplots()).texts


def test_a_script_can_add_its_own_data_in_seconds_and_millimetres():
    model = PLATE.with_changes({"frequency": "20000 / year"})
    last = plots.crack_growth(model).lines[0].get_xydata()[-1]
    assert last == pytest.approx([model.evaluate()["life"], 10])
