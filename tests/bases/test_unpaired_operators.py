"""Operators with hc = false, and those that make up for their conjugates."""

import numpy as np
import pytest

import supertracer as st

pytestmark = pytest.mark.filterwarnings("error::supertracer.SuperTracerWarning")

WARSAW, MURPHY = (st.Basis.load(name).operators for name in ("warsaw", "murphy"))
POINT = {"ME": 2000, "yE": [0, 0.1, 0.2j]}


def loose(text):
    return {"text": text, "flavour": "pr", "hc": False}


def mixed(**others):
    """X = Q1 + i Q3, so that C1 Q1 + C3 Q3 = C1 X + (C3 - i C1) Q3."""
    text = f"({WARSAW['phil1'].text}) + I*({WARSAW['phil3'].text})"
    operators = {"X": loose(text) | {"replaces": "phil1"}, **others}
    return st.Basis.from_dict({"extends": "warsaw", "operators": operators})


@pytest.fixture(scope="module")
def eft():
    return st.match(st.Model.load("vector_like_lepton"))


def test_a_hermitian_operator_that_makes_up_for_another_lists_all_its_entries(eft):
    tree = eft.select(loops=0)
    with pytest.warns(st.SuperTracerWarning, match=r"warsaw.toml:\d+: .* phil3 is not herm.* X,"):
        result = tree.to_basis(mixed())
    # C1 = C3 = -y y†/(4 M²); de Blas et al., arXiv:1711.10391 (recalled).
    expected = -(1 - 1j) * np.outer(POINT["yE"], np.conj(POINT["yE"])) / (4 * 2000**2)
    for found in (result, type(result).from_json(result.to_json())):
        values = found.values(POINT, 2000, ["phil3"])
        for p, r in np.ndindex(2, 2):
            assert values[f"phil3_{p + 2}{r + 2}"] == pytest.approx(
                expected[p + 1, r + 1], abs=1e-20
            )


def test_the_remedy_is_quiet(eft):
    basis = mixed(phil3=loose(WARSAW["phil3"].text) | {"replaces": "phil3"})
    assert eft.to_basis(basis).basis is basis


def test_a_hermitian_operator_beside_a_loose_one_that_needs_none_is_quiet(eft):
    operators = {"phil1": loose(WARSAW["phil1"].text) | {"replaces": "phil1"}}
    basis = st.Basis.from_dict({"extends": "warsaw", "operators": operators})
    assert eft.to_basis(basis).basis is basis


def test_an_operator_with_its_conjugate_cannot_make_up_for_another():
    """A = (A + i B) - i (P + P†)/2 for P = B + i C, which is not d P + h.c. for any d."""
    a, b, c = (MURPHY[f"e2BH2D_{n}"].text for n in (1, 3, 4))
    operators = {
        "X": loose(f"({a}) + I*({b})") | {"replaces": "e2BH2D_1"},
        "P": {"text": f"({b}) + I*({c})", "flavour": "pr", "replaces": ["e2BH2D_3", "e2BH2D_4"]},
    }
    basis = st.Basis.from_dict({"extends": "murphy", "operators": operators})
    model = st.Model(
        extends="SM",
        couplings={"k": {"indices": ["flavor"] * 2, "symmetry": "hermitian"}},
        lagrangian=f"k[p,r] * ({a})",
    )
    with pytest.warns(st.SuperTracerWarning, match="P may have to make up for X"):
        st.match(model, order=8, loops=0).to_basis(basis)
