"""``run`` returns to the form in which the model is written, whatever its hierarchies."""

import mpmath
import numpy as np
import pytest

import supertracer as st
from support.running import SM, differences, model_point, quiet_betas, shipped_betas

pytestmark = pytest.mark.filterwarnings("error::supertracer.SuperTracerWarning")

REAL, SCALAR = {"real": True}, {"type": "scalar", "real": True}
YUKAWA = np.array([[0.1, 0.2j, 0.3], [0.05, 0.3, 0.4 + 0.1j], [0.2j, 0.1, 0.5]])


@pytest.mark.parametrize(
    ("masses", "yukawa"),
    [
        ([2, 2, 2], YUKAWA),
        ([2, 2, 2], np.full((3, 3), 0.2)),
        ([1e8, 1e11, 1e15], YUKAWA),
        ([1e3, 2e3, 1e14], YUKAWA * [1e-6, 1e-6, 1]),
    ],
    ids=["equal", "equal and staying so", "hierarchy", "a light pair"],
)
def test_diagonal_masses_are_the_singular_values_of_the_whole_matrix(masses, yukawa):
    betas, point = shipped_betas("type_i_seesaw"), SM | {"MN": masses, "yN": yukawa}
    whole, written = betas.closed().run(point, 1e16, 1e14), betas.run(point, 1e16, 1e14)
    with mpmath.workdps(40):
        matrix = mpmath.matrix(np.diag(whole["MN"]) - whole["c_N2"] - whole["c_N2"].T)
        expected = sorted(map(float, mpmath.svd_c(matrix, compute_uv=False)))
        weinberg = whole["yN"] @ np.array((matrix**-1).tolist(), complex) @ whole["yN"].T
    assert np.abs(whole["c_N2"]).max() > 1e-3
    assert sorted(written["MN"]) == pytest.approx(expected, rel=1e-9)
    assert written["yN"] / written["MN"] @ written["yN"].T == pytest.approx(weinberg, 1e-8, 0)


@pytest.mark.parametrize("name", ["singlet", "vector_like_lepton"])
def test_a_very_heavy_field_that_couples_to_nothing_changes_nothing(name):
    model = st.Model.load(name)
    spectator = {"X": {"type": "fermion", "real": True, "mass": "MX", "heavy": True}}
    point = {name: value / 3 for name, value in model_point(model).items()} | {"mu2": 0.01}
    alone = shipped_betas(name).run(point, 1, 100)
    beside = quiet_betas(st.Model(extends=model, fields=spectator)).run(
        point | {"MX": 1e16}, 1, 100
    )
    assert not differences(beside, alone, 1e-9)


def test_scalars_of_three_masses_far_above_a_light_one():
    """Rounding in their generated mixing is far larger than the light mass."""
    model = st.Model(
        indices={"heavy": 3},
        fields={
            "S": {"type": "scalar", "mass": "M", "indices": ["heavy"]},
            "a": SCALAR,
            "f": {"type": "fermion"},
        },
        couplings={"y": {"indices": ["heavy"]}, "m2": REAL},
        lagrangian="- m2*a**2 - plus_hc(y[n] * S[n] * bar(f)*PL*f)",
    )
    betas, point = quiet_betas(model), {"M": [1e11, 4e11, 2e11], "y": YUKAWA[1], "m2": 1}
    whole = betas.closed().run(point, 1, 100)
    with pytest.warns(st.SuperTracerWarning, match="left out:\n    c_S4"):
        masses = betas.run(point, 1, 100)["M"]
    matrix = np.diag(whole["M"] ** 2) - (whole["c_S2"] + whole["c_S2"].conj().T) / 2
    assert sorted(masses**2) == pytest.approx(np.linalg.eigvalsh(matrix), rel=1e-9)


def test_a_mixing_that_leaves_a_negative_square_is_an_error():
    model = st.Model(
        fields={"a": SCALAR | {"mass": "m"}, "b": SCALAR | {"mass": "M"}},
        couplings={"k": REAL, "x": REAL},
        lagrangian="- k * a * b**3 - x * a**2 * b**2",
    )
    betas, point = quiet_betas(model), {"m": 1, "M": 1000, "k": 0.05, "x": -1e-4}
    whole = betas.closed().run(point, 1, 10)
    assert whole["m"] ** 2 * whole["M"] ** 2 < abs(whole["c_ab"]) ** 2
    with pytest.raises(st.SuperTracerError, match="the square of m is negative"):
        betas.run(point, 1, 10)


def test_a_diagonal_yukawa_matrix_stays_so_and_the_ckm_matrix_runs():
    def invariants(up, down):
        (left, ups, _), (right, downs, _) = np.linalg.svd(up), np.linalg.svd(down)
        return {"up": ups, "down": downs, "ckm": np.abs(left.conj().T @ right)}

    ups = {"yu": 0.01, "yc": 0.2, "yt": 0.9}
    common = SM | {"Yd": YUKAWA, "Yu": np.diag(list(ups.values()))}
    general = shipped_betas("SM").run(common, 100, 1e4)
    del common["Yu"]
    diagonal = shipped_betas("broken/SM").run(common | ups, 100, 1e4)
    ours = invariants(np.diag([diagonal[name] for name in ups]), diagonal["Yd"])
    assert not differences(ours, invariants(general["Yu"], general["Yd"]), 1e-9)


def scalars(lagrangian, names):
    couplings = dict.fromkeys(names.split(), REAL)
    return st.Model(fields={"a": SCALAR, "b": SCALAR}, couplings=couplings, lagrangian=lagrangian)


def test_a_potential_of_squares_runs_as_its_expansion_does():
    """Each of va and vb multiplies both masses, so neither has a polynomial β function."""

    def expanded(x):
        first, second = x["va"] ** 2, x["vb"] ** 2
        masses = {"ma": 2 * x["la"] * first + x["k"] * second}
        masses |= {"mb": 2 * x["lb"] * second + x["k"] * first}
        return masses | {name: x[name] for name in ("la", "lb", "k")}

    squares = "- la*(a**2 - va**2)**2 - lb*(b**2 - vb**2)**2 - k*(a**2 - va**2)*(b**2 - vb**2)"
    with pytest.warns(st.SuperTracerWarning) as caught:
        betas = st.beta_functions(scalars(squares, "la lb k va vb"))
    assert "no operator of their own: va, vb" in str(caught[-1].message)
    plain = scalars("ma*a**2 + mb*b**2 - la*a**4 - lb*b**4 - k*a**2*b**2", "ma mb la lb k")
    point = {"la": 0.05, "lb": 0.08, "k": 0.03, "va": 200, "vb": 900}
    expected = st.beta_functions(plain).run(expanded(point), 1, 1e6)
    assert not differences(expanded(betas.run(point, 1, 1e6)), expected, 1e-9)


def test_one_vev_of_a_potential_has_a_beta_function_and_the_vacuum_energy_none():
    """With β(m²) = λ m² and β(λ) = 3λ² for λφ⁴/24, v² = -6m²/λ has the β function -2λv²."""
    model = scalars("- V0 - lam/24 * (a**2 - v**2)**2", "lam v V0")
    with pytest.warns(st.SuperTracerWarning, match="no operator of their own: V0"):
        betas = st.beta_functions(model)
    assert str(betas["v"]) == "-lam*v"


def test_one_coupling_of_two_terms_with_a_root_between_them():
    def model(lagrangian, **couplings):
        fields = {"a": SCALAR, "z": {"type": "scalar"}}
        return st.Model(fields=fields, couplings=couplings, lagrangian=lagrangian)

    tied = model("- x * a**2 * (bar(z)*z + plus_hc(z**2)/sqrt(2))", x=REAL)
    free = model("- a**2 * (x*bar(z)*z + plus_hc(y*z**2))", x=REAL, y={})
    ours = quiet_betas(tied).closed().run({"x": 0.2}, 1, 1e4)
    expected = quiet_betas(free).closed().run({"x": 0.2, "y": 0.2 / 2**0.5}, 1, 1e4)
    assert ours["x"] / 2**0.5 == pytest.approx(expected["y"])
    assert ours["x"] - ours["c_a2z2"].real == pytest.approx(expected["x"])


def test_a_singlet_keeps_to_its_minimum_there_and_back():
    """Left in place, the tadpole would take the origin past the maximum of the potential."""
    point = SM | {"lam": 0.4, "M": 1000, "A": 1500, "kappa": 0.1, "muS": 6000, "lamS": 1.8}
    betas = shipped_betas("singlet")
    assert not differences(betas.run(betas.run(point, 1e3, 1e8), 1e8, 1e3), point, 1e-8)


def test_a_light_field_is_shifted_by_many_times_its_mass():
    model = st.Model(
        fields={"a": SCALAR | {"mass": "m"}, "b": SCALAR | {"mass": "M"}},
        couplings={"A": REAL},
        lagrangian="- A * a * b**2",
    )
    betas, point = quiet_betas(model), {"m": 0.1, "M": 100, "A": 1e-2}
    whole = betas.closed().run(point, 1, 2)
    shift = whole["c_a"].real / whole["m"] ** 2
    assert abs(shift) > 500 * point["m"]
    expected = whole["M"] ** 2 + 2 * whole["A"] * shift
    assert betas.run(point, 1, 2)["M"] ** 2 == pytest.approx(expected, rel=1e-10)


def test_real_couplings_are_rotated_as_complex_ones_are():
    """Only the real part of the angle keeps the couplings real."""

    def run(kind):
        model = st.Model(
            fields={n: {"type": "scalar", "mass": m} for n, m in (("A", "m"), ("B", "M"))}
            | {"f": {"type": "fermion"}},
            couplings={"x": kind, "y": kind},
            lagrangian="- plus_hc((x*A + y*B) * bar(f)*PL*f)",
        )
        with pytest.warns(st.SuperTracerWarning, match="left out") as caught:
            found = quiet_betas(model).run({"m": 1, "M": 1.2, "x": 0.5, "y": 0.7}, 1, 100)
        assert "c_AB " not in str(caught[0].message)
        return found

    assert not differences(run(REAL), run({}), 1e-9)


@pytest.mark.parametrize("kind", [REAL, {}], ids=["real", "complex"])
@pytest.mark.parametrize("entry", ["3", "p"])
def test_of_a_coefficient_over_a_scale_only_the_coefficient_runs(entry, kind):
    def betas(factor, **more):
        model = st.Model(
            indices={"flavor": 3},
            fields={"a": SCALAR, "f": {"type": "fermion", "indices": ["flavor"]}},
            couplings=more | {"c": kind, "k": REAL},
            lagrangian=f"- k*a**4 + plus_hc({factor} * a**2 * bar(f[{entry}])*PL*f[{entry}])",
        )
        return st.beta_functions(model)

    with pytest.warns(st.SuperTracerWarning, match="no operator of their own: L\\."):
        scaled = betas("c/L", L=REAL).run({"k": 0.1, "c": 1, "L": 1000}, 1, 100)
    assert scaled["L"] == 1000
    assert scaled["c"] / 1000 == pytest.approx(betas("c").run({"k": 0.1, "c": 1e-3}, 1, 100)["c"])
    assert abs(scaled["c"]) > 1.01


def test_a_square_that_changes_sign_is_no_landau_pole():
    model = scalars("mu**2*a**2 - M2*b**2 - k*a**2*b**2 - x*a**4 - y*b**4", "mu M2 k x y")
    with pytest.raises(st.SuperTracerError, match="the square of mu changes sign"):
        st.beta_functions(model).run({"mu": 10, "M2": 1e4, "k": 0.1, "x": 0, "y": 0}, 1, 1e6)
