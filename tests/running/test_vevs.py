"""The vevs of a broken model run with the couplings that they replace."""

import math

import numpy as np
import pytest

import supertracer as st
from support.running import LOOP_FACTOR, SM, differences, quiet_betas, shipped_betas, slope

pytestmark = pytest.mark.filterwarnings("ignore:(?s).*left out")

B_L = SM | {"gX": 0.3, "lamS": 0.4, "lamHS": 0.01, "vS": 2000, "Yn": 0, "yN": np.identity(3) / 5}
WEAK = {name: SM[name] for name in ("g1", "g2", "g3", "lam", "Yd", "Ye")}
WEAK |= {"yu": 0, "yc": 0, "yt": 0.9, "v": 246}
GUT = {"g5": 0.5, "vS": 3, "lam1": 0.2, "lam2": 0.3, "mu2": 0.1, "lam": 0.3, "alpha": 0.1}
GUT |= {"beta": -0.2, "Yu": np.diag([0, 0.1, 0.5]), "Yd": np.diag([0, 0.1, 0.2])}


def test_a_vev_in_the_lagrangian_follows_the_minimum():
    betas = shipped_betas("broken/B_L")

    def unbroken(x):
        half = x["vS"] ** 2 / 2
        return x | {"vS": 0, "muS2": x["lamS"] * half, "mu2": x["mu2"] + x["lamHS"] * half}

    broken = betas.run(B_L, 2000, 1e4)
    assert broken.keys() == B_L.keys()
    assert not differences(unbroken(broken), betas.run(unbroken(B_L), 2000, 1e4), 1e-9)
    assert not differences(betas.run(B_L | {"muS2": 0.2 * 2000**2}, 2000, 1e4), broken)
    with pytest.raises(st.SuperTracerError, match="muS2 is 5, but the vevs give muS2 = lamS"):
        betas.run(B_L | {"muS2": 5}, 2000, 1e4)


@pytest.mark.parametrize(
    ("name", "point"), [("broken/B_L", B_L), ("broken/SM", WEAK), ("broken/SU5", GUT)]
)
def test_values_are_the_slope_of_run(name, point):
    betas = shipped_betas(name)
    rates = slope(lambda t: betas.run(point, 1, math.exp(t)), 1e-2)
    assert rates.keys() == point.keys()
    expected = {name: rate / LOOP_FACTOR for name, rate in rates.items()}
    assert not differences(betas.values(point), expected, 1e-7)


def test_the_vev_has_a_formula_that_survives_saving(tmp_path):
    """v² = 2 mu2/lam, whose two β functions are tested elsewhere."""
    betas, mu2 = shipped_betas("broken/SM"), WEAK["lam"] * 246**2 / 2
    sm = shipped_betas("SM").values(SM | {"Yu": np.diag([0, 0, 0.9]), "mu2": mu2})
    expected = 246 / 2 * (sm["mu2"] / mu2 - sm["lam"] / WEAK["lam"])
    assert betas.values(WEAK)["v"] == pytest.approx(expected)
    assert "\nv =" in str(betas)
    betas.substitute({"yu": 0, "yc": 0}).save(tmp_path / "betas.json")
    loaded = st.load(tmp_path / "betas.json")
    assert loaded.values(WEAK)["v"] == pytest.approx(expected)
    assert "yu" not in str(loaded["v"])
    [line] = betas.plot(WEAK, 100, 1000, only="v").axes[0].get_lines()
    assert line.get_ydata()[-1] == pytest.approx(betas.run(WEAK, 100, 1000)["v"])


@pytest.mark.parametrize("heavy", [1e4, 1e16])
def test_vevs_that_are_far_apart(heavy):
    model = st.Model(
        groups={"X": {"type": "U(1)", "coupling": "g", "field": "F"}},
        fields={"S": {"type": "scalar", "X": 1}, "P": {"type": "scalar", "real": True}},
        couplings={name: {"real": True} for name in ("ms", "mp", "ls", "lp", "k")},
        lagrangian="ms*bar(S)*S + mp/2*P**2 - ls*(bar(S)*S)**2 - lp/4*P**4 - k*bar(S)*S*P**2",
        breaking={"vevs": {"S": "vs", "P": "vp"}, "X": {}},
    )
    betas, k = quiet_betas(model), 0.02 * (1e3 / heavy) ** 2
    quartics = {"g": 0.3, "ls": 0.2, "lp": 0.2, "k": k}
    masses = {"ms": 0.2e6 + k * heavy**2, "mp": 0.2 * heavy**2 + k * 1e6}
    x = betas.run(quartics | masses, 1e3, 1e10)
    square = (x["ms"] * x["lp"] - x["k"] * x["mp"]) / (x["ls"] * x["lp"] - x["k"] ** 2)
    found = betas.run(quartics | {"vs": 1e3, "vp": heavy}, 1e3, 1e10)
    assert found["vs"] == pytest.approx(math.sqrt(square), rel=1e-9)


def test_vevs_given_by_their_size_and_ratio():
    def betas(**values):
        real = {name: {"real": True} for name in ("ma", "mb", "m", "la", "lb", "k", "v", "tb")}
        vevs = {name: {"real": True} for name in ("va", "vb")}
        model = st.Model(
            groups={"X": {"type": "U(1)", "coupling": "g", "field": "F"}},
            fields={name: {"type": "scalar", "X": 1} for name in "AB"},
            couplings=real
            | {n: x | {"value": values[n]} if values else x for n, x in vevs.items()},
            lagrangian="""ma*bar(A)*A + mb*bar(B)*B + plus_hc(m*bar(A)*B)
                - la*(bar(A)*A)**2 - lb*(bar(B)*B)**2 - k*bar(A)*A*bar(B)*B""",
            breaking={"vevs": {"A": "va", "B": "vb"}, "X": {}},
        )
        return quiet_betas(model)

    common = {"g": 0.3, "m": 0.5, "la": 0.2, "lb": 0.3, "k": 0.1}
    cartesian, polar = betas(), betas(va="v/sqrt(1 + tb**2)", vb="va*tb")
    first, second = common | {"va": 3, "vb": 4}, common | {"v": 5, "tb": 4 / 3}
    expected, found = cartesian.run(first, 1, 1e6), polar.run(second, 1, 1e6)
    assert found["tb"] == pytest.approx(expected["vb"] / expected["va"])
    assert found["v"] == pytest.approx(math.hypot(expected["va"], expected["vb"]))
    expected, found = cartesian.values(first), polar.values(second)
    assert found["va"] == pytest.approx(expected["va"])
    assert found["v"] == pytest.approx((3 * expected["va"] + 4 * expected["vb"]) / 5)


def test_a_minimum_that_disappears_is_an_error():
    with pytest.raises(st.SuperTracerError, match="no stationary point with the vevs v"):
        shipped_betas("broken/SM").run(WEAK, 100, 1e16)


def test_a_maximum_is_warned_of_and_a_vev_of_zero_refused():
    betas = shipped_betas("broken/SM")
    with pytest.warns(st.SuperTracerWarning, match="At 101 GeV: The heavy h is tachyonic"):
        betas.run(WEAK | {"lam": -0.2}, 100, 101)
    with pytest.raises(st.SuperTracerError, match=r"v is 0.*give mu2"):
        betas.run(WEAK | {"v": 0}, 100, 101)


def squares(vevs):
    return st.Model(
        groups={"X": {"type": "U(1)", "coupling": "g", "field": "F"}},
        fields={"S": {"type": "scalar", "X": 1}, "P": {"type": "scalar", "real": True}},
        couplings={name: {"real": True} for name in ("ls", "lp", "k", "w", "v")},
        lagrangian="""- ls*(bar(S)*S - w**2/2)**2 - lp*(P**2 - v**2)**2
            - k*(bar(S)*S - w**2/2)*(P**2 - v**2)""",
        breaking={"vevs": vevs, "X": {}},
    )


def test_vevs_that_the_formulas_hold_fixed_are_warned_of():
    with pytest.warns(st.SuperTracerWarning, match="no operator of their own: w, v"):
        betas = quiet_betas(squares({"S": "w", "P": "v"}))
    point = {"g": 0.3, "ls": 0.2, "lp": 0.1, "k": 0.05, "w": 3, "v": 1}
    assert betas.run(point, 1, 10)["w"] < 2.99


def test_a_vev_does_not_replace_a_quartic_coupling():
    """With P = 0 this potential is stationary at the vev w only if k = 0."""
    with pytest.raises(st.SuperTracerError, match="no stationary point"):
        squares({"S": "w"}).broken()
