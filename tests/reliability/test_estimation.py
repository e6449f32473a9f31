import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import openturns as ot
import pytest
from reliability.cases import LINEAR, N
from specimens import event_of

import ot_crackwave as cw
from ot_crackwave.reliability.methods import ALGORITHMS


@pytest.mark.slow
@pytest.mark.parametrize("method", list(ALGORITHMS))
def test_evaluations_are_the_true_count_and_a_seed_repeats(method):
    rows = []

    def margin(sample):
        rows.append(len(sample))
        return 2.5 - np.array(sample)[:, :1]

    event = event_of(ot.PythonFunction(2, 1, func_sample=margin), [N(), N()])
    options = {"samples": 40} if method in ("directional", "line_sampling") else {}
    state = str(ot.RandomGenerator.GetState())
    found = cw.estimate(event, method, seed=5, **options)
    assert found.evaluations == sum(rows)
    assert found == cw.estimate(event, method, seed=5, **options)
    assert str(ot.RandomGenerator.GetState()) == state


@pytest.mark.parametrize("method", ["monte_carlo", "latin_hypercube", "quasi_monte_carlo"])
@pytest.mark.parametrize("samples", [1, 7, 12_345])
def test_exactly_the_samples_asked_for(method, samples):
    assert cw.estimate(LINEAR, method, samples=samples, seed=1).evaluations == samples


@pytest.mark.parametrize(
    "method", ["monte_carlo", "latin_hypercube", "importance_sampling", "subset", "nais"]
)
def test_sampling_stops_at_its_target_or_says_that_it_fell_short(method):
    found = cw.estimate(LINEAR, method, target_cov=0.1, seed=1)
    assert found.cov <= 0.1 and found.status == "ok" and found.evaluations < 100_000
    short = cw.estimate(LINEAR, method, target_cov=0.001, samples=10_000, seed=1)
    assert short.status == "doubtful" and "short of the target" in " ".join(short.warnings)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "montecarlo"}, "did you mean 'monte_carlo'"),
        ({"method": "monte_carlo", "sample": 10}, "did you mean 'samples'"),
        ({"method": "monte_carlo", "samples": 0}, "samples = 0: must be at least 1"),
        ({"method": "form", "samples": 10}, "form does not sample"),
        ({"degree": 3}, "applies only with the surrogate chaos"),
        ({"seed": -1}, "seed = -1"),
    ],
)
def test_bad_options(arguments, message):
    with pytest.raises(cw.InputError, match=message):
        cw.estimate(LINEAR, **arguments)


def test_estimates_in_threads_come_out_as_in_series():
    def margin(points):
        time.sleep(1e-3)  # so that the threads take turns
        warnings.warn("a remark", cw.CrackwaveWarning, stacklevel=1)
        return 2 - np.array(points)

    def estimate(seed):
        event = event_of(ot.PythonFunction(1, 1, func_sample=margin), [ot.Normal()])
        return cw.estimate(event, "monte_carlo", seed=seed, target_cov=0.05)

    state = ot.Log.Flags(), warnings.showwarning, list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(estimate, range(8)))
    assert together == list(map(estimate, range(8))) and together[0].warnings == ("a remark",)
    assert (ot.Log.Flags(), warnings.showwarning, list(warnings.filters)) == state
