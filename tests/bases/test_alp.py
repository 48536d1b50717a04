"""The derivative basis of an axion-like particle: its size, the KSVZ axion and the majoron."""

import numpy as np
import pytest
import sympy

import supertracer as st

pytestmark = pytest.mark.filterwarnings("error:.*not rotated")

AXION = {"a": {"type": "scalar", "real": True}}
hbar, M, y = sympy.symbols("hbar M y")


@pytest.mark.parametrize("n", [1, 2, 3])
def test_its_parameters_are_those_of_the_hilbert_series(n):
    """Grojean, Kley and Yao, arXiv:2307.08563 (recalled): at dimension 5, 2 - n + 5n² with the
    shift symmetry, once hypercharge, B and each L are rotated away, and 9 + 6n² without it."""
    data = st.Basis.load("alp").to_dict()
    operators = data["operators"]

    def count(names, dimension):
        chosen = {name: operators[name] for name in names}
        return st.Basis.from_dict({**data, "operators": chosen}).count(dimension, flavours=n)

    own = operators.keys() - st.Basis.load("warsaw").operators.keys()
    symmetric = [name for name in own if name.startswith("c")]
    independent = [name for name in own if not operators[name].get("redundant")]
    assert count(symmetric, 5) - (2 + n) == 2 - n + 5 * n**2
    assert count(symmetric, 6) == 1
    assert count(independent, 5) == 9 + 6 * n**2


def test_a_heavy_quark_gives_its_anomaly_and_its_beta_function():
    """A mass M + i y a gives c_VV/f = -S2 y/M, with the sign of arXiv:2012.12272 (recalled). With
    M + x a, the running of 1/g² gives S2 g² x/(3M) times hbar a G²."""
    quark = {"type": "fermion", "SU3c": "3", "U1Y": "2/3", "mass": "M", "heavy": True}
    model = st.Model(
        extends="SM",
        fields={**AXION, "Q": quark},
        couplings={"x": {"real": True}, "y": {"real": True}},
        lagrangian="-a * bar(Q[b]) * (x + I*y*gamma5) * Q[b]",
    )
    alp = st.match(model, order=5).to_basis("alp")
    x, g3 = sympy.symbols("x g3")
    assert alp["cGG"] == -hbar * y / (2 * M)
    assert alp["cBB"] == -4 * hbar * y / (3 * M)
    assert alp["cWW"] == alp["cu"] == alp["aYu"] == 0
    assert alp["aGG"] == hbar * g3**2 * x / (3 * M)


def test_the_majoron_couples_through_currents():
    """Heeck and Patel, arXiv:1909.02029 (recalled): quarks get the coupling m T3 tr(y y†)/(16 π² f)
    to i a gamma5, which is that of the Higgs current with tr(y y†)/(32 π² f)."""
    model = st.Model(
        extends="SM",
        fields={**AXION, "N": {"type": "fermion", "real": True, "mass": "M", "heavy": True}},
        couplings={"y": {"indices": ["flavor"]}, "F": {"real": True}},
        lagrangian="""- plus_hc(y[p] * bar(l[i,p]) * N * eps[i,j] * bar(H[j]))
                      - I*M/(2*F) * a * bar(N) * gamma5 * N""",
    )
    alp = st.match(model, order=5).to_basis("alp")
    coupling = np.array([0.3, 0.4j, 1.2])
    zero = dict.fromkeys(("Yu", "Yd", "Ye", "g1", "g2", "g3", "lam", "mu2"), 0)
    found = alp.tensors({**zero, "M": 2, "F": 5, "y": coupling}, 2)
    assert abs(found["cH"]) == pytest.approx(np.vdot(coupling, coupling).real / (32 * np.pi**2 * 5))
    assert alp["aYu"] == alp["aYd"] == alp["cq"] == 0
    assert np.abs(found["cl"]).min() > 0


def test_a_heavy_radial_mode_gives_the_portal_of_dimension_six():
    """A heavy s with the source J = (∂a)²/f - k f |H|² leaves J²/(2M²)."""
    model = st.Model(
        extends="SM",
        fields={**AXION, "s": {"type": "scalar", "real": True, "mass": "M", "heavy": True}},
        couplings={"k": {"real": True}, "F": {"real": True}, "y": {"real": True}},
        lagrangian="""s * D(mu, a) * D(mu, a)/F - k*F * s * bar(H[i]) * H[i]
                      + y * D(mu, a) * bar(e[p]) * gamma(mu) * e[p]""",
    )
    alp = st.match(model, loops=0).to_basis("alp")
    assert alp["caH"] == -sympy.Symbol("k") / M**2
    assert alp["ce_22"] == y
    assert not [name for name in alp.nonzero() if name.startswith("a")]


def yukawa_coupling(text):
    model = st.Model(
        extends="SM",
        fields=AXION,
        couplings={"k": {"real": True}, "z": {}, "w": {"indices": ["flavor"] * 2, "real": True}},
        lagrangian=f"plus_hc({text} * a * bar(l[i,p]) * e[r] * H[i])",
    )
    return st.match(model, loops=0)


@pytest.mark.parametrize("text", ["I*k*Ye[p,r]", "z*Ye[p,r]", "w[p,r]", "k*Ye[r,p]"])
def test_a_coupling_in_a_yukawa_term_is_not_rotated_and_warns(text):
    """With e -> exp(i c a) e, the first is the current ce = k, and the others hold such a part."""
    with pytest.warns(st.SuperTracerWarning, match="in aYe that are not rotated into cl, ce, cH"):
        alp = yukawa_coupling(text).to_basis("alp")
    assert alp["ce"] == 0 and alp["aYe"] != 0


@pytest.mark.parametrize("text", ["k*Ye[p,r]", "z*bar(z)*Ye[p,r]"])
def test_a_scalar_coupling_is_no_rotation(text):
    """A rotation gives i(Y c - c' Y) with hermitian c and c', and so an imaginary tr(aY/Y)."""
    assert yukawa_coupling(text).to_basis("alp").nonzero() == ["aYe"]
