"""Running between two thresholds: the route through a basis, and the refusal of the wrong one.

The laws are that two steps equal one step up to two loops and powers of the ratio of the masses,
and that the EFT below both does not depend on the scale of the second matching.
"""

import numpy as np
import pytest

import supertracer as st

pytestmark = pytest.mark.filterwarnings("error::supertracer.SuperTracerWarning")

REAL, SCALAR = {"real": True}, {"type": "scalar", "real": True}


def scalar_basis(fields, terms):
    """Each term under the name of its coefficient; those up to dimension 4 start with `p`."""
    tables = {"parameters": {}, "operators": {}}
    for name, text in terms.items():
        table = tables["parameters" if name[0] == "p" else "operators"]
        table[name] = {"text": text, "hermitian": True}
    return st.Basis.from_dict({"fields": dict.fromkeys(fields, SCALAR), **tables})


def potential(powers):
    return {
        f"{'pc'[s + n > 4]}{s}{n}": f"-S**{s} * phi**{n}" for s, n in powers if s + n in range(1, 7)
    }


# The coefficient S has the name of a field, as G and W have in the SMEFT.
MIDDLE = scalar_basis(
    ["S", "phi"],
    potential((s, n) for s in range(7) for n in (0, 2, 4, 6)) | {"S": "S**2 * D(mu, phi)**2"},
)
LOW = scalar_basis(["phi"], {"p2": "-phi**2", "p4": "-phi**4", "c6": "-phi**6"})


def scalars(*, both_heavy):
    return st.Model(
        fields={
            "X": {**SCALAR, "mass": "M", "heavy": True},
            "S": {**SCALAR, "mass": "m", "heavy": both_heavy},
            "phi": SCALAR,
        },
        couplings=dict.fromkeys(("A", "B", "k", "lam", "lamS"), REAL)
        | {name: {**REAL, "order": 1 - both_heavy} for name in ("a", "b")},
        lagrangian="""- A * X * phi**2 - B * X * S**2 - a * S * phi**2 - b * S**3
            - k * S**2 * phi**2 - lam * phi**4 - lamS * S**4""",
    )


def at(result, parameters, scale, **keys):
    return result.tensors(parameters, scale, **keys) | result.sm_values(parameters, scale, **keys)


HIGH, MASS = 3e4, 1e3


class Steps:
    """Match to the basis ``middle``, run, integrate out the field ``heavy``, and run in ``low``."""

    def __init__(self, model, middle, heavy, low):
        self.first = st.match(model(both_heavy=False)).to_basis(middle)
        self.middle, self.low = st.beta_functions(middle), st.beta_functions(low)
        self.second = st.match(self.middle.basis.as_model(heavy=[heavy])).to_basis(low)
        self.at_once = st.match(model(both_heavy=True)).to_basis(low)

    def __call__(self, point, scale):
        """The EFT below both thresholds, at the scale of the first."""
        between = self.middle.run(at(self.first, point, point["M"]), point["M"], scale)
        return self.low.run(at(self.second, between, scale), scale, point["M"])

    def departures(self, point, scale):
        """Two steps less one step, in units of the one-loop part of each coefficient."""
        found = self(point, scale)
        total, loop = (at(self.at_once, point, point["M"], part=x) for x in ("total", "loop"))
        return {
            name: (found[name] - total[name]) / np.abs(size).max()
            for name, size in loop.items()
            if np.any(size)
        }


@pytest.fixture(scope="module")
def steps():
    return Steps(scalars, MIDDLE, "S", LOW)


def scalar_point(g):
    """Each loop brings g². The loop of X gives S a tadpole and a mass, which must stay small."""
    trilinear = {"A": 0.02 * HIGH, "B": 0.03 * HIGH, "a": 0.5 * MASS, "b": 0.3 * MASS}
    point = {name: value * g for name, value in trilinear.items()}
    return point | {"k": 0.8 * g**2, "lam": 0.6 * g**2, "lamS": g**2, "M": HIGH, "m": MASS}


def test_two_steps_agree_with_one(steps):
    departures = steps.departures(scalar_point(0.02), MASS)
    assert departures.keys() == {"p2", "p4", "c6"}
    assert max(map(abs, departures.values())) < (MASS / HIGH) ** 2


@pytest.mark.parametrize("name", ["p4", "c6"])
def test_the_second_scale_matters_only_at_two_loops(steps, name):
    def spread(g):
        low, high = (steps(scalar_point(g), x * MASS)[name] for x in (0.5, 2))
        return abs(high / low - 1)

    assert spread(0.1) / spread(0.05) == pytest.approx(2**4, rel=0.05)


def leptoquark_and_neutrinos(*, both_heavy):
    neutrinos = {"type": "fermion", "chirality": "right", "indices": ["sterile"], "mass": "m"}
    mixed = {"indices": ["flavor", "sterile"]}
    return st.Model(
        extends="SM",
        indices={"sterile": 3},
        fields={
            "N": {**neutrinos, "heavy": both_heavy},
            "S": {"type": "scalar", "SU3c": "3bar", "U1Y": "1/3", "mass": "M", "heavy": True},
        },
        couplings={"Yn": mixed, "x": mixed, "y": {"indices": ["flavor"] * 2}, "k": REAL},
        lagrangian="""- k * bar(H[i]) * H[i] * bar(S[a]) * S[a] - plus_hc(
            Yn[p,n] * bar(l[i,p]) * eps[i,j] * bar(H[j]) * N[n]
            + x[p,n] * bar(cc(d[a,p])) * N[n] * S[a]
            + y[p,r] * bar(cc(q[a,i,p])) * l[j,r] * eps[i,j] * S[a])""",
    )


@pytest.fixture(scope="module")
def remainders():
    """What separates two steps from one at one loop, for two scales of the second matching."""
    steps = Steps(leptoquark_and_neutrinos, "nusmeft", "N", "warsaw")
    random = np.random.default_rng(1)
    matrices = {
        name: random.normal(size=(3, 3)) + 1j * random.normal(size=(3, 3))
        for name in ("Yu", "Yd", "Ye", "Yn", "x", "y")
    }

    def point(g):
        couplings = {"g1": g, "g2": 1.3 * g, "g3": 2 * g, "lam": g**2, "k": g**2}
        couplings |= {name: g * matrix for name, matrix in matrices.items()}
        return couplings | {"mu2": 1e3, "M": 1e5, "m": [800, 1000, 1300]}

    def remainder(scale):
        # In these units two loops go as g², and so drop out. Three loops are left, and hide the
        # coefficients whose first loop has the larger mass, while the next has the smaller.
        strong, weak = (steps.departures(point(g), scale) for g in (0.01, 0.005))
        visible = [name for name in weak if np.abs(weak[name]).max() < 0.1]
        return {name: (4 * weak[name] - strong[name]) / 3 for name in visible}

    return remainder(1e3), remainder(2e3)


# The Dirac trace of the tensor operator lnqd3 gives these.
DIPOLES = ("dW", "dB")


@pytest.mark.slow
def test_a_leptoquark_above_neutrinos_equals_one_step(remainders):
    compared = {name: x for name, x in remainders[0].items() if name not in DIPOLES}
    assert len(compared) > 35 and {"llphiphi", "lq1", "phil3", "eB", "lam"} <= compared.keys()
    assert not [name for name, x in compared.items() if np.abs(x).max() > 3e-3]


@pytest.mark.slow
def test_the_dipoles_of_a_tensor_operator_equal_one_step(remainders):
    """Their constant shows that both steps read the trace with γ5 from the operator."""
    assert max(np.abs(remainders[0][name]).max() for name in DIPOLES) < 3e-3


@pytest.mark.slow
def test_the_smeft_does_not_depend_on_the_scale_of_the_neutrinos(remainders):
    low, high = remainders
    names = low.keys() & high.keys()
    assert len(names) > 35 and names >= set(DIPOLES)
    assert not [name for name in names if np.abs(low[name] - high[name]).max() > 1e-3]


# The model of a basis


def test_a_result_takes_a_coefficient_under_the_name_that_the_basis_has(tmp_path):
    basis = st.Basis.load("nusmeft")
    st.match(basis.as_model(["G"], heavy="N"), loops=0).warsaw().save(tmp_path / "low.json")
    low = st.load(tmp_path / "low.json")
    point = dict.fromkeys([*basis.gauge_couplings, *basis.parameters], 0)
    point |= {"g1": 0.36, "g2": 0.65, "g3": 1.1, "Mn": np.diag([1e3, 2e3, 3e3])}
    assert low.values(point | {"G": 1e-8}, 1e3) == {"G": pytest.approx(1e-8)}
    assert low.scan(point, 1e3, {"G": [1e-8, 2e-8]})["G"] == pytest.approx([1e-8, 2e-8])
    with pytest.raises(st.SuperTracerError, match="C_G is given twice"):
        low.values(point | {"G": 1e-8, "C_G": 0}, 1e3)


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("nusmeft", {"heavy": ["n"]}, "'n', which is no field of the basis nusmeft"),
        ("nusmeft", {"heavy": 3}, "takes the names of fields"),
        ("nusmeft", {"operators": ["N"]}, r"write heavy=\['N'\]"),
        ("nusmeft", {"operators": ["phid_"]}, "no operator of the basis nusmeft; did you mean"),
        ("warsaw", {"heavy": ["e"]}, "e has no mass in the basis warsaw"),
        ("jms", {"heavy": ["uL"]}, "name both in heavy="),
    ],
)
def test_bad_arguments_of_as_model(name, arguments, message):
    with pytest.raises(st.SuperTracerError, match=message):
        st.Basis.load(name).as_model(**arguments)


def test_matching_beyond_the_order_of_the_basis_warns():
    with pytest.warns(st.SuperTracerWarning, match="to order 6, so its terms of higher order"):
        st.match(MIDDLE.as_model([], heavy="S"), order=8, loops=0)


def test_the_model_of_a_basis_runs_like_the_basis(steps):
    point = at(steps.first, scalar_point(0.5), HIGH)
    of_the_model = st.beta_functions(MIDDLE.as_model(heavy="S")).values(point)
    for name, value in steps.middle.values(point).items():
        assert of_the_model[MIDDLE.coupling_names()[name]] == pytest.approx(value, rel=1e-9, abs=0)


# The wrong routes


@pytest.mark.parametrize("loops", [0, 1])
def test_the_model_of_a_result_does_not_run(loops, tmp_path):
    below = st.Model.from_result(st.match(scalars(both_heavy=False), loops=loops), heavy="S")
    below.save(tmp_path / "below.toml")
    for source in (below, st.Model(extends=below), tmp_path / "below.toml"):
        with pytest.raises(st.SuperTracerError, match=r"from Model.from_result.*as_model\(heavy="):
            st.beta_functions(source)


def with_a_term(factor):
    return st.Model(
        fields={"S": {**SCALAR, "mass": "m", "heavy": True}, "phi": SCALAR},
        couplings={"k": REAL, "M": {"mass": True}},
        lagrangian=f"- k * S**2 * phi**2\n+ {factor} * k**2 * S**2 * phi**2",
    )


@pytest.mark.parametrize("factor", ["hbar", "log(mubar2/M**2)", "LF([M, m], [1, 1, 0])"])
def test_a_term_of_one_loop_does_not_run(factor):
    with pytest.raises(st.SuperTracerError, match=r"(?s)\):2: .* of one loop.* one coupling"):
        st.beta_functions(with_a_term(factor))


def test_the_check_refuses_the_logarithm_of_an_earlier_threshold():
    model = with_a_term("hbar * log(mubar2/M**2)")
    for source in (model, st.match(model)):
        with pytest.raises(st.SuperTracerError, match="logarithm of an earlier threshold"):
            st.check_running(source)
    assert st.check_running(with_a_term("hbar"))


def test_what_running_gives_is_pointed_to_as_model(steps):
    for given in (MIDDLE, steps.middle, st.beta_functions("SM"), {"p20": 1e6}):
        with pytest.raises(st.SuperTracerError, match=r"basis.as_model\(heavy="):
            st.Model.from_result(given, heavy="S")
    with pytest.raises(st.SuperTracerError, match=r"not a basis.*basis.as_model\(heavy="):
        st.match(MIDDLE)
