"""Frames so large that their matrices are kept sparse, and frames beyond all reason."""

import tomllib
from pathlib import Path

import numpy as np
import pytest

import ot_crackwave as cw
from ot_crackwave.mechanics.frames import modes, response

FAULTS = Path(__file__).parents[2] / "study" / "faults"


def table_of(name):
    return tomllib.loads((FAULTS / f"{name}.toml").read_text())["model"]


def zigzag(members):
    table = table_of("hundred-modes") | {"modes": 3}
    table["nodes"] = {f"n{i}": [0.01 * (i % 2), 0.15 * i] for i in range(members + 1)}
    table["members"] = {f"m{i}": {"start": f"n{i}", "end": f"n{i + 1}"} for i in range(members)}
    return cw.Frame(**table)


@pytest.mark.slow
def test_sparse_matrices_give_what_dense_ones_do(monkeypatch):
    def outputs():
        names = ["natural_frequency.3", "frequency_ratio.1", "cracks.c0.intensity_rms"]
        function = cw.function(zigzag(5), ["masses.box.mass", "cracks.c0.depth"], names)
        receptance = zigzag(5).frequency_response([3.0, 700.0], "nodes.n5.ux", "n3.fx")
        return np.r_[np.ravel(function([[0.5, 1e-3], [2.0, 4e-3]])), receptance]

    dense = outputs()
    for module in (modes, response):
        monkeypatch.setattr(module, "MOST_DENSE", 0)
    assert outputs() == pytest.approx(dense, rel=1e-8)


@pytest.mark.slow
def test_sixty_modes_of_a_straight_post_are_those_of_a_beam_and_a_rod():
    post = {"length": 0.3, "width": 0.03, "height": 0.01, "young_modulus": 210e9, "modes": 60}
    post |= {"density": 7850.0, "left_end": "clamped", "right_end": "free"}
    names = [f"natural_frequency.{number}" for number in range(1, 61)]
    apart = [x for kind in (cw.Beam, cw.Rod) for x in exact_frequencies(kind(**post), names)]
    table = table_of("hundred-modes") | {"cracks": {}, "masses": None, "vibration": None}
    frame = cw.Frame(**table | {"theory": "euler_bernoulli", "modes": 60})
    straight = frame.with_changes({"nodes.n1.x": 0.0})
    assert list(straight.evaluate(names).values()) == pytest.approx(sorted(apart)[:60], rel=1e-7)


def exact_frequencies(member, names):
    with pytest.warns(cw.CrackwaveWarning, match="outside its range"):
        return member.evaluate(names).values()


def test_a_frame_in_millimetres_is_refused_or_doubted():
    table = table_of("bracket-in-millimetres")
    with pytest.raises(cw.InputError, match=r'members\.post: is 250 m long .* "250 mm"'):
        cw.Frame(**table)
    with pytest.warns(cw.CrackwaveWarning, match=r"members\.post is 250 m long"):
        cw.Frame(**table | {"vibration": None}).evaluate(["natural_frequency.1"])


@pytest.mark.parametrize("x", [2**62, 1e300])
def test_a_node_beyond_all_reason(x):
    with pytest.raises(cw.InputError, match=r"members\.m1: is .* m long"):
        zigzag(2).with_changes({"nodes.n2.x": x, "vibration": None})
