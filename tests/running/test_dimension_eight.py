"""The SMEFT's β functions at dimension 8, against the published ones and against symmetries."""

import math
import re
import tomllib

import numpy as np
import pytest
import sympy

import supertracer as st
from support.outside import reference
from support.running import differences


def test_two_insertions_and_self_mixing_at_dimension_eight():
    """Terms of arXiv:2106.05291 and arXiv:2205.03301, without gauge and Yukawa couplings."""
    betas = st.beta_functions("murphy", inputs=["phi", "H8"])
    point = {"g1": 0, "g2": 0, "g3": 0, "mu2": 0, "lam": 0.5, "Yu": 0, "Yd": 0, "Ye": 0}
    assert betas.values(point | {"H8": 1})["H8"] == pytest.approx(96 * 0.5)
    assert betas.values(point | {"phi": 1})["H8"] == pytest.approx(-126)
    high = betas.run(point | {"lam": 0, "phi": 1e-3}, 1, math.e)
    assert high["H8"] == pytest.approx(-126e-6 / (16 * math.pi**2))


# The terms of f2WH2D_1 in β(W2H4_3) of arXiv:2205.03301, from the authors' notebook, in our signs.
W2H4_3 = """- g1**2*g2 * (d2WH2D_1 + e2WH2D_1 + l2WH2D_1 - q2WH2D_1 - 2*u2WH2D_1)/6
    + g2/2 * (3*Yd*conjugate(Yd) * (d2WH2D_1 - q2WH2D_1) + Ye*conjugate(Ye) * (e2WH2D_1 - l2WH2D_1)
        - 3*Yu*conjugate(Yu) * (u2WH2D_1 - q2WH2D_1))"""


def from_even_partner(odd, even):
    """A CP-odd β function, with the terms of f2WH2D_1 and _2 that its CP-even partner implies.

    C_even + i C_odd multiplies a self-dual field strength, which the other duality cannot
    renormalise here (Cheung and Shen, arXiv:1505.01844, recalled). So f2WH2D_2 enters the odd one
    as f2WH2D_1 enters the even one, and by CP f2WH2D_1 does not enter it.
    """
    pairs = [sympy.symbols(f"{f}2WH2D_1 {f}2WH2D_2") for f in "qudle"]
    rest = odd.xreplace({symbol: 0 for pair in pairs for symbol in pair})
    return rest + sum(even.diff(first) * second for first, second in pairs)


@pytest.mark.slow
def test_bosonic_smeft_at_dimension_eight():
    table = tomllib.loads(reference("data/smeft-d8-bosonic-rge.toml").read_text())["beta"]
    basis, generator = st.Basis.load("murphy"), np.random.default_rng(8)
    names = sorted(set(re.findall(r"[A-Za-z]\w*", " ".join(table.values()))) - {"I", "conjugate"})
    symbols = {name: sympy.Symbol(name) for name in names}
    formulas = {name: sympy.sympify(text, symbols) for name, text in table.items()}
    # The rule leaves a pair that is printed right as it is, and mends the two that are not.
    kept = from_even_partner(formulas["W2H4_2"], formulas["W2H4_1"])
    assert sympy.expand(kept - formulas["W2H4_2"]) == 0
    formulas["WBH4_2"] = from_even_partner(formulas["WBH4_2"], formulas["WBH4_1"])
    formulas["W2H4_4"] = from_even_partner(formulas["W2H4_4"], sympy.sympify(W2H4_3, symbols))
    theirs, ours = {}, {}
    for name in names:
        operator = basis.terms.get(name)
        value = complex(*generator.uniform(0.3, 1, 2) * [1, bool(operator and operator.hc)])
        theirs[symbols[name]] = sympy.sympify(value)
        ours[name] = np.zeros(basis.shape(name) if operator else (), dtype=complex)
        # Their class 11 multiplies 2 (O + h.c.), and ours the hermitian part of O.
        ours[name].flat[0] = value * (4 if re.fullmatch(r".2H2D3_.", name) else 1)
    values = st.beta_functions(basis, inputs=names).values({"g3": 0, "mu2": 0} | ours)
    expected = {name: complex(formula.xreplace(theirs)) for name, formula in formulas.items()}
    assert not differences(values, expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "needed"),
    [
        (
            "bar({f}[a,1])*gamma(nu)*{g}[a,1] * D(mu, bar({a}[i])*T[J,i,j]*{b}[j]) * W[J,mu,nu]",
            ["udWH2_1"],
        ),
        (
            "I*bar({f}[a,1])*gamma(mu)*D(nu, {g}[a,1]) * bar({a}[i])*Dsym(mu, nu, {b}[i])",
            ["udH2D3", "quH3D2_6"],
        ),
    ],
)
def test_custodial_symmetry_survives_the_running(text, needed):
    """With g1 = 0 and Yu = Yd, an SU(2) that rotates (u, d) and (H̃, H) forbids H6_2 and W2H4_3.

    That ties the terms of the `needed` operators, which are published otherwise, to those of their
    partners, which we share with arXiv:2205.03301.
    """
    doublet = [("u", "Ht"), ("d", "H")]
    invariant = " + ".join(text.format(f=f, a=a, g=g, b=b) for f, a in doublet for g, b in doublet)
    model = st.Model(
        extends="SM",
        definitions={"Ht[i]": "eps[i,j]*bar(H[j])"},
        couplings={"c": {"real": True}},
        lagrangian=f"plus_hc(c * ({invariant}))",
    )
    yukawa = np.diag([0.7, 0, 0])
    sm = {"g1": 0, "g2": 0.6, "g3": 0, "lam": 0.3, "mu2": 0, "Yu": yukawa, "Yd": yukawa, "Ye": 0}
    tensors = st.match(model, 8, 0).to_basis("murphy").tensors(sm | {"c": 1}, 1)
    given = {name: value for name, value in tensors.items() if np.any(value)}
    betas = st.beta_functions("murphy", inputs=list(given))
    assert not differences(betas.values(sm | given), {"H6_2": 0, "W2H4_3": 0}, 1e-12)
    for name in needed:
        assert abs(betas.values(sm | {name: given[name]})["H6_2"]) > 0.1
