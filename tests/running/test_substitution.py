"""Values put into β functions."""

import numpy as np
import pytest

import supertracer as st

pytestmark = pytest.mark.filterwarnings(
    "error::supertracer.SuperTracerWarning", "ignore:Running generates"
)

SM = {"g1": 0.36, "g2": 0.65, "g3": 1.1, "lam": 0.25, "mu2": 8600}
SM |= {"Yu": np.diag([0, 0, 0.9]), "Yd": 0, "Ye": 0}


def test_a_model_with_definitions(tmp_path):
    model = st.Model(
        fields={"phi": {"type": "scalar", "real": True}},
        couplings={"lam": {"real": True}},
        definitions={"square": "phi**2"},
        lagrangian="- lam/24 * square**2",
    )
    st.beta_functions(model).substitute({"lam": "2*x"}, new=["x"]).save(tmp_path / "betas.json")
    # β = 3 λ² (recalled).
    assert st.load(tmp_path / "betas.json").values({"x": 0.5})["lam"] == pytest.approx(3)


@pytest.mark.parametrize("name", ["two_doublets_type_ii", "broken/SM"])
def test_shipped_models_with_definitions(name):
    betas = st.beta_functions(name)
    assert betas["Ye"] != 0 and betas.substitute({"Ye": 0})["Ye"] == 0


@pytest.mark.parametrize(("source", "inputs"), [("SM", None), ("warsaw", [])])
def test_a_value_that_is_not_used_gives_a_warning(source, inputs):
    betas = st.beta_functions(source, inputs=inputs).substitute({"g1": 0.5, "Yd": 0})
    with pytest.warns(st.SuperTracerWarning, match="value given for g1 is not used") as caught:
        values = betas.values(SM)
    assert [warning.filename for warning in caught] == [__file__]
    # b = 41/6 (recalled).
    assert values["g1"] == pytest.approx(41 / 6 * 0.5**3)
    assert betas.values(SM | {"g1": 0.5})["g1"] == values["g1"]


def test_so_does_one_that_the_model_of_a_result_has_replaced():
    result = st.match(st.Model.load("SM"), loops=0).substitute({"g1": 0.5})
    betas = st.beta_functions(result.model)
    with pytest.warns(st.SuperTracerWarning, match="value given for g1 is not used"):
        values = betas.values(SM)
    assert betas.values(SM | {"g1": 0.5})["g1"] == values["g1"]
