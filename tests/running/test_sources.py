"""What ``beta_functions`` and its command take as their source."""

import pytest

import supertracer as st
from supertracer.cli import main


@pytest.fixture
def run(capsys):
    return lambda *arguments: (main(list(map(str, arguments))), *capsys.readouterr())


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    st.beta_functions("SM").save(folder / "betas.json")
    st.match(st.Model.load("vlf")).save(folder / "matched.json")
    return folder


@pytest.mark.parametrize("read", [st.beta_functions, st.Basis.load])
@pytest.mark.parametrize(
    ("name", "bases"),
    [("SMEFT", "'warsaw'.*'murphy' through dimension 8$"), ("LEFT", "'jms'"), ("wet", "'jms'")],
)
def test_the_name_of_an_eft_points_to_its_bases(read, name, bases):
    with pytest.raises(st.SuperTracerError, match=f"name its basis: {bases}") as caught:
        read(name)
    assert "nusmeft" not in str(caught.value) and "alp" not in str(caught.value)


def test_the_command_shows_and_converts_saved_beta_functions(run, saved):
    for form in ("text", "latex", "mathematica", "json"):
        shown = run("betas", saved / "betas.json", "--format", form)
        assert shown == run("betas", "SM", "--format", form) and shown[0] == 0


def test_the_command_checks_a_saved_result(run, saved):
    status, text, _ = run("betas", saved / "matched.json", "--check")
    assert status == 0 and "equal the difference" in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("betas betas.json --order 6", "--order cannot change it"),
        ("betas betas.json --inputs phi", "--inputs cannot change it"),
        ("betas betas.json --check", "which --check needs"),
        ("betas matched.json", "not beta functions. Name its model"),
        ("scan betas.json --scale 1000 --grid M=1:2:2", "which `supertracer betas` shows"),
        ("betas --inputs phiD warsaw", "Name it first: supertracer betas warsaw --inputs phiD"),
        ("betas --inputs phiD", "MODEL_OR_BASIS is missing"),
        ("betas", "MODEL_OR_BASIS is missing"),
    ],
)
def test_bad_commands(run, saved, monkeypatch, arguments, message):
    monkeypatch.chdir(saved)
    status, _, error = run(*arguments.split())
    assert status == 2 and message in error


def test_a_saved_file_is_pointed_to_load(saved):
    with pytest.raises(st.SuperTracerError, match=r"supertracer\.load"):
        st.beta_functions(saved / "betas.json")
