"""β functions at dimension 7 with general flavour, against arXiv:2505.06499.

The formulas are those of its program D7RGESolver, in our signs.
"""

import numpy as np

import supertracer as st
from support.running import basis_point, differences


def run_with(names):
    """The β functions at a random point, the point, and the trace that renormalises H."""
    betas = st.beta_functions("murphy", order=7, inputs=names)
    x = basis_point(betas.basis, 7, names)
    trace = sum(n * np.vdot(x[y], x[y]) for n, y in ((3, "Yu"), (3, "Yd"), (1, "Ye")))
    return betas.values(x), x, trace


def adjoint(matrix):
    return matrix.conj().T


def term(indices, *arrays):
    return np.einsum(f"{indices}->prst", *arrays)


def test_an_operator_that_violates_baryon_number():
    values, x, trace = run_with(["lud2H", "ld3H", "eqd2H", "lq2dH", "ed3D"])
    c, up, down, lepton = x["lud2H"], x["Yu"], x["Yd"], x["Ye"]
    mixed = adjoint(down) @ up
    expected = (
        (trace - (17 * x["g1"] ** 2 + 27 * x["g2"] ** 2 + 48 * x["g3"] ** 2) / 12) * c
        - 10 / 3 * x["g1"] ** 2 * term("ptsr", c)
        + 3 * term("pvst,vr", c, adjoint(down) @ down)
        + 3 * term("prsv,vt", c, adjoint(down) @ down)
        - 3 / 2 * term("pv,vrst", lepton @ adjoint(lepton), c)
        + 2 * term("prvt,vs", c, adjoint(up) @ up)
        - 2 * (term("prvt,vs", x["ld3H"], mixed) + term("pvrt,vs", x["ld3H"], mixed))
        - 4 * term("pv,vwrt,ws", lepton, x["eqd2H"], up)
        + 2 * term("prvw,vs,wt", x["lq2dH"] + x["lq2dH"].swapaxes(2, 3), up, down)
        + term("pv,vrtw,ws", lepton, x["ed3D"], mixed)
    )
    assert not differences(values, {"lud2H": expected})


def test_an_operator_that_violates_lepton_number():
    """The solver has the other sign for the last term.

    There the leptons are a scalar source, and bar(q) H u is a Yukawa term of the down type. Its
    loop with Yd is that of the SM, where each singlet takes +Yd Yd†; here d alone takes both.
    """
    values, x, trace = run_with(["l2quH"])
    c, swapped, up = x["l2quH"], x["l2quH"].swapaxes(2, 3), x["Yu"]
    ups, downs, leptons = (x[name] @ adjoint(x[name]) for name in ("Yu", "Yd", "Ye"))
    expected = (
        (trace + (x["g1"] ** 2 - 45 * x["g2"] ** 2 - 96 * x["g3"] ** 2) / 12) * c
        + 3 * x["g2"] ** 2 * swapped
        + 5 / 2 * term("prvt,vs", c, leptons)
        - term("prsv,vt", 3 / 2 * c + 2 * swapped, leptons)
        + term("pv,vrst", ups, c / 2 + 2 * swapped)
        + 3 * term("pvst,vr", c, adjoint(up) @ up)
        + 6 * term("vwst,vw,pr", c, up.conj(), up)
        + term("pv,vrst", downs, c / 2)
        + term("pv,vrst", downs, c - swapped)
    )
    assert not differences(values, {"l2quH": expected})
