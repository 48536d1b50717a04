"""Operators with ``hc = false`` are not hermitian, so neither are those that make up for them.

The core takes the symmetry of each coefficient from the file, and only a result shows if it holds.
"""

from __future__ import annotations

import warnings

from supertracer.bases.basis import Basis
from supertracer.bases.coefficients import Coefficients
from supertracer.bases.lagrangians import times_operator
from supertracer.client import pack
from supertracer.errors import SuperTracerWarning
from supertracer.language.counting import term_fields
from supertracer.language.problems import abridged
from supertracer.language.terms import Term
from supertracer.model.spectrum.substitution import conjugate_coefficient, scaled
from supertracer.sums import Sum, View


def fitting_basis(result: Coefficients) -> Basis:
    """The basis, with ``hc = false`` wherever a coefficient is not as hermitian as it says."""
    basis, general = result.basis, []
    for loose, others in [] if basis.is_shipped else _classes(result):
        cause = f"{abridged(', '.join(loose), 60)}, with hc = false"
        for name in others:
            if basis.terms[name].hermitian and not _has_hermitian_coefficient(result, name):
                general.append(name)
                _warn(
                    f"{basis.terms[name].place}: the coefficient of {name} is not hermitian, since "
                    f"it makes up for {cause}. So all its entries are listed, as complex numbers. "
                    "Write hc = false in place of its key hermitian."
                )
        paired = [name for name in others if basis.terms[name].hc]
        unpaired = [name for name in (*loose, *others) if name not in paired]
        if paired and not _is_hermitian(result, unpaired):
            _warn(
                f"{basis.terms[paired[0]].place}: {', '.join(paired)} may have to make up for "
                f"{cause}, and coefficients are then wrong, since its conjugate needs another. "
                "Give the operator and its conjugate separately, each with hc = false."
            )
    return basis.without_hermiticity(general) if general else basis


def _warn(message: str) -> None:
    warnings.warn(message, SuperTracerWarning, stacklevel=5)


def _classes(result: Coefficients) -> list[tuple[list[str], list[str]]]:
    """The non-zero operators with ``hc = false``, and the others that identities relate to them."""
    terms = result.basis.terms
    loose = [x for x in terms if not (terms[x].hc or terms[x].hermitian) and result.terms(x)[0]]
    if not loose:
        return []

    def kind(name: str) -> tuple[object, ...]:
        fields = term_fields(result.basis.expression(name).terms[0])
        matter = sorted(field["name"] for field in fields if field["kind"] == "field")
        return result.basis.dimension(name), *matter

    classes: dict[tuple[object, ...], tuple[list[str], list[str]]] = {}
    for name in loose:
        classes.setdefault(kind(name), ([], []))[0].append(name)
    for name, operator in terms.items():
        if (operator.hc or operator.hermitian) and kind(name) in classes:
            classes[kind(name)][1].append(name)
    return list(classes.values())


def _has_hermitian_coefficient(result: Coefficients, name: str) -> bool:
    """Judged beside the operator, whose relations may remove the part that is not."""
    (terms, indices), operator = result.terms(name), result.operator(name)
    exchanged = [indices[operator.flavour.index(letter)] for letter in operator.conjugate]
    mirrored = [scaled(conjugate_coefficient(term), -1) for term in terms]
    difference = [
        *times_operator(result.embedding, name, (terms, indices)),
        *times_operator(result.embedding, name, (mirrored, exchanged)),
    ]
    return not terms or _vanishes(_packed(result, difference))


def _is_hermitian(result: Coefficients, names: list[str]) -> bool:
    products = (times_operator(result.embedding, name, result.terms(name)) for name in names)
    total = _packed(result, [term for product in products for term in product])
    return _vanishes(total.plus(total.transform("conjugate"), -1))


def _packed(result: Coefficients, terms: list[Term]) -> Sum:
    return Sum(result.theory, pack(result.theory, terms)[0])


def _vanishes(total: Sum) -> bool:
    return not View(logs=True).count(total.transform("simplify", four_dimensional=True))
