"""A coupling declared linear stays of first order when it has been given a value."""

import numpy as np
import pytest
import sympy

import supertracer as st

pytestmark = pytest.mark.filterwarnings("error::supertracer.SuperTracerWarning")

SCALAR, LINEAR = {"type": "scalar", "real": True}, {"real": True, "linear": True}
lam, x = sympy.symbols("lam x")


@pytest.fixture(scope="module")
def eft():
    """The shift phi -> phi + c phi³ leaves -4 c lam phi⁶, and at second order a phi⁸."""
    model = st.Model(
        fields={"X": {**SCALAR, "mass": "M", "heavy": True}, "phi": SCALAR},
        couplings={"c": LINEAR, "d": LINEAR, "lam": {"real": True}, "x": {"real": True}},
        lagrangian="- lam*phi**4 + c*phi**3*D(mu, D(mu, phi))",
    )
    return st.match(model, order=8, loops=0)


def interactions(result):
    shell = result.on_shell()
    return [shell.coefficient(f"phi**{n}") for n in (6, 8)]


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"c": 2}, -8 * lam),
        ({"c": "x**2"}, -4 * lam * x**2),
        ({"c": "3*d", "d": 1}, -12 * lam),
        ({"c": "3*d"}, -12 * lam * sympy.Symbol("d")),
        ({"c": "2*c"}, -8 * lam * sympy.Symbol("c")),
        ({"c": 0}, 0),
    ],
)
def test_going_on_shell_keeps_the_first_order(eft, values, expected):
    assert interactions(eft.substitute(values)) == [expected, 0]


def test_so_it_does_after_other_steps(eft):
    two = eft.substitute({"c": 2})
    for result in (
        two.simplify().truncate(8),
        two.substitute({"x": 1}),
        2 * two - two,
        st.Result.from_json(two.to_json()),
    ):
        assert interactions(result) == [-8 * lam, 0]


def test_the_value_is_shown_and_compared(eft):
    one, two = (eft.substitute({"c": value}) for value in (1, 2))
    expected = eft.parse("D(mu, phi)**2/2 - lam*phi**4 + 2*phi**3*D(mu, D(mu, phi))").simplify()
    assert two == expected and one != expected
    assert str(two) == str(expected)
    assert two - one == eft.parse("phi**3*D(mu, D(mu, phi))")


def test_a_sum_that_cannot_keep_the_symbol_warns(eft):
    with pytest.warns(st.SuperTracerWarning, match="linear coupling c .*Add them first"):
        total = eft.substitute({"c": 2}) + eft.parse("x*phi**6")
    assert total.coefficient("phi**6") == x


@pytest.fixture(scope="module")
def leptons():
    """Z = 1 + C turns the Yukawa matrix Y into (1 - C/2) Y, to first order."""
    matrix = {"indices": ["flavor", "flavor"], "symmetry": "hermitian", "linear": True, "order": 1}
    model = st.Model(
        extends="SM",
        couplings={"C": matrix},
        lagrangian="I * C[p,r] * bar(l[i,p]) * gamma(mu) * D(mu, l[i,r])",
    )
    return st.match(model, loops=0)


MATRIX = np.array([[0.5, 0.25j, 0], [-0.25j, 0, 0], [0, 0, 1]])


def test_a_matrix_on_its_way_to_a_basis(leptons):
    smeft = leptons.substitute({"C": MATRIX, "Ye": np.identity(3)}).warsaw()
    found = smeft.sm_parameters["Ye"].doit()
    p, r = sympy.symbols("p r")
    entries = [[complex(found.subs({p: i, r: j})) for j in range(3)] for i in range(3)]
    assert np.array(entries) == pytest.approx(np.identity(3) - MATRIX / 2)


def test_the_next_threshold_warns_of_values_in_a_basis(leptons):
    st.Model.from_result(leptons.warsaw().substitute({"C": 0}))
    with pytest.warns(st.SuperTracerWarning, match="linear coupling C .*after the last step"):
        st.Model.from_result(leptons.warsaw().substitute({"C": MATRIX}))


def test_the_next_threshold_keeps_the_first_order(eft):
    below = st.match(st.Model.from_result(eft.substitute({"c": 2})), order=8, loops=0)
    assert interactions(below) == [-8 * lam, 0]
