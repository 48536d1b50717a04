"""The coefficients of a basis as a Lagrangian again, for the next threshold."""

from __future__ import annotations

from supertracer.bases.coefficients import Coefficient, Coefficients
from supertracer.bases.embedding import Embedding
from supertracer.client import flatten, pack, transform, unpack
from supertracer.language.counting import term_fields
from supertracer.language.terms import Term
from supertracer.model.spectrum.substitution import number_of, scaled, with_indices
from supertracer.sums import Lagrangian, Sum


def times_operator(embedding: Embedding, name: str, coefficient: Coefficient) -> list[Term]:
    """A coefficient times an operator, summed over flavours and without a conjugate."""
    (terms, indices), operator = coefficient, embedding.expression(name)
    names = dict(zip(operator.open, indices, strict=True))
    return [
        {
            "number": scaled(term, number_of(part))["number"],
            "factors": [*term["factors"], *(with_indices(a, names) for a in part["factors"])],
        }
        for part in operator.terms
        for term in terms
    ]


def as_lagrangian(result: Coefficients) -> Lagrangian:
    """The kinetic terms, and each coefficient times its operator, in the names of the model."""
    theory, embedding = result.theory, result.embedding
    terms: list[Term] = []
    paired: list[Term] = []
    for name in result.basis.terms:
        if (coefficient := result.terms(name))[0]:
            product = times_operator(embedding, name, coefficient)
            (paired if result.operator(name).hc else terms).extend(product)
    [nothing] = pack(theory, [])
    free = transform("match_finish", theory, [nothing], tree=True, order=str(result.order))
    # The masses are parameters of the basis.
    kinetic = [
        term
        for term in flatten(unpack(theory, free))
        if any(field["derivatives"] or field["kind"] == "strength" for field in term_fields(term))
    ]
    single, half = pack(theory, [*kinetic, *terms], paired)
    parts = [single, half, transform("conjugate", theory, [half])]
    total = transform("add", theory, parts, factors=[["1", "0"]] * 3)
    couplings = {own: result.terms(name)[0] for name, own in embedding.gauge_couplings().items()}
    everything = [*terms, *paired, *(term for value in couplings.values() for term in value)]
    loops = any(atom["kind"] == "hbar" for term in everything for atom in term["factors"])
    packed = dict(zip(couplings, pack(theory, *couplings.values()), strict=True))
    return Lagrangian(Sum(theory, total), result.order, int(loops), packed)
