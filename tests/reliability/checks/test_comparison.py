import ot_crackwave as cw
from ot_crackwave.reliability.checks.comparison import compared


def test_methods_that_disagree_are_pointed_out():
    def result(method, probability, interval=None):
        return cw.Estimate(method=method, status="ok", probability=probability, interval=interval)

    sampled = result("sampled", 0.01, (0.0099, 0.0101))
    assert compared([sampled, result("form", 0.0105)])[1].warnings == ()
    ours, theirs = compared([sampled, result("form", 0.02)])
    assert (ours.status, theirs.status) == ("ok", "doubtful")
    assert "disagrees beyond the intervals with form" in ours.warnings[0]
    assert {e.status for e in compared([sampled, result("other", 0.02, (0.019, 0.021))])} == {
        "doubtful"
    }
