"""From the result of one matching to the model of the next threshold."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, Protocol, cast

from ..client import Packed, flatten, pack, transform, unpack
from ..display import to_text
from ..errors import SuperTracerError
from ..language import declared_names
from ..language.counting import operator_dimension, term_fields
from ..language.problems import suggestion
from ..language.terms import Atom, Term, Theory, is_fixed
from .writing import declarations_of


class Terms(Protocol):
    """A packed sum, and the names in it."""

    @property
    def theory(self) -> Theory: ...
    @property
    def packed(self) -> Packed: ...


class WholeLagrangian(Protocol):
    """A sum with its kinetic terms. On shell it has gauge couplings of its own."""

    @property
    def terms(self) -> Terms: ...
    @property
    def order(self) -> int | Fraction: ...
    @property
    def loops(self) -> int: ...
    @property
    def gauge_couplings(self) -> Mapping[str, Packed] | None: ...


def next_threshold(
    eft: WholeLagrangian, heavy: object, name: str, written: list[Term]
) -> dict[str, Any]:
    """The keys of the model whose Lagrangian is ``eft``, with the fields ``heavy`` heavy.

    ``written`` is the Lagrangian that was matched. The masses of the fields that are gone stay as
    parameters, and with them their logarithms.
    """
    theory = copy.deepcopy(eft.terms.theory)
    theory.pop("dimensions", None)
    staying = [field for field in theory["fields"] if not field["heavy"]]
    _make_heavy(theory, read_heavy(heavy, theory, "the result"), written)
    theory["fields"] = staying
    theory.pop("definitions", None)
    # Linear couplings stay in the terms as symbols, and their values are put in from this record.
    linear = {parameter["name"] for parameter in theory["parameters"] if parameter.get("linear")}
    record = theory.get("substituted", {})
    theory["substituted"] = {name: value for name, value in record.items() if name in linear}
    known = declared_names(theory) | {e["name"] for e in (*theory["groups"], *theory["indices"])}
    theory["latex"] = {key: form for key, form in theory.get("latex", {}).items() if key in known}
    return {
        "name": f"{name}_eft",
        "lagrangian": _interactions(eft, theory),
        **declarations_of(theory),
        "matched": {"order": int(eft.order), "loops": eft.loops},
    }


def read_heavy(heavy: object, theory: Theory, owner: str) -> set[str]:
    """The argument ``heavy=``, which names light fields of the ``owner``."""
    names = [heavy] if isinstance(heavy, str) else heavy
    if not isinstance(names, (list, tuple, set, frozenset)):
        raise SuperTracerError('heavy= takes the names of fields, as in heavy=["S"].')
    light = [field["name"] for field in theory["fields"] if not field["heavy"]]
    for name in names:
        if any(field["name"] == name and field["heavy"] for field in theory["fields"]):
            raise SuperTracerError(
                f"{name} has been integrated out already. To keep it for the next threshold, "
                "declare it with its mass but without heavy = true."
            )
        if name not in light:
            hint = suggestion(str(name), light) or f"; its fields are {', '.join(light)}"
            raise SuperTracerError(f"heavy= names {name!r}, which is no field of {owner}{hint}")
    return set(names)


def massive_fields(terms: list[Term], heavy: set[str]) -> set[str]:
    """Those of the fields ``heavy`` that have a mass term among themselves."""
    return {f["name"] for term in terms if _is_mass(term, heavy) for f in term_fields(term)}


def _is_mass(term: Term, heavy: set[str]) -> bool:
    fields = term_fields(term)
    return len(fields) == 2 and all(f["name"] in heavy and not f["derivatives"] for f in fields)


def _make_heavy(theory: Theory, heavy: set[str], written: list[Term]) -> None:
    """The masses of these fields are no longer small, nor are their couplings of that dimension.

    A trilinear coupling has the order 1 while the field is light, since it is of the size of the
    mass. Were it to keep that, the second step would drop the exchange of the field.
    """
    small = {parameter["name"] for parameter in theory["parameters"] if parameter["order"]}
    light_masses = {field["mass"] for field in theory["fields"] if field["name"] not in heavy}
    large, massive = set(), massive_fields(written, heavy)
    for term in written:
        fields = term_fields(term)
        names = {field["name"] for field in fields}
        plain = not any(field["derivatives"] for field in fields)
        mass = _is_mass(term, heavy)
        trilinear = plain and len(fields) == 3 and operator_dimension(term, theory) == 3
        if mass or (trilinear and names & heavy):
            couplings = {a["name"] for a in term["factors"] if a["kind"] == "parameter"} & small
            large |= couplings if mass else couplings - light_masses
    for field in theory["fields"]:
        field["heavy"] = field["name"] in heavy
        if field["heavy"] and field["mass"]:
            large.add(field["mass"])
        elif field["heavy"] and field["name"] not in massive:
            raise SuperTracerError(
                f"{field['name']} has no mass, so it cannot be heavy. Give it one in the first "
                "model; if it has a mass term with another field, name both in heavy=."
            )
    for field in theory["fields"]:
        if field["mass"] in large and not field["heavy"]:
            raise SuperTracerError(
                f"{field['name']} stays light, but its mass {field['mass']} is that of a field "
                "which becomes heavy. Name both in heavy=, or give them different masses."
            )
    for parameter in theory["parameters"]:
        if parameter["name"] in large:
            parameter["order"] = 0


def _interactions(eft: WholeLagrangian, theory: Theory) -> str:
    """All but the implied terms, as text. Poles are left out, since the scheme is MS-bar."""
    old, order = eft.terms.theory, str(eft.order)
    terms = _finite(old, eft.terms.packed)
    terms += list(_gauge_shifts(terms, eft))
    total, nothing = pack(old, terms, [])
    free = transform("match_finish", old, [nothing], tree=True, order=order)
    rest = transform("add", old, [total, free], factors=[["1", "0"], ["-1", "0"]])
    rows = unpack(old, transform("simplify", old, [rest]), logs=True, poles=False, pairs=True)
    return to_text(rows, theory, weights=True) if rows else ""


def _finite(theory: Theory, packed: Packed) -> list[Term]:
    # A weight makes the loop part of a mass count as light, which hbar alone must now decide.
    return [
        {**term, "factors": [atom for atom in term["factors"] if atom["kind"] != "weight"]}
        for term in flatten(unpack(theory, packed, logs=True, poles=False))
    ]


def _gauge_shifts(terms: list[Term], eft: WholeLagrangian) -> Iterator[Term]:
    """On shell D holds g + δg. For D to hold g again, each field strength gets 1 - δg/g."""
    theory = eft.terms.theory
    tree = [term for term in terms if not _is_loop(term)]
    for group in theory["groups"]:
        name = group["coupling"] or ""
        shifted = (eft.gauge_couplings or {}).get(name)
        parts = [] if shifted is None else _finite(theory, shifted)
        if sum(not _is_loop(part) for part in parts) > 1:
            raise SuperTracerError(
                f"On shell, {name} has shifted at tree level. Pass the result of match() itself."
            )
        inverse: Atom = {
            "kind": "parameter",
            "name": name,
            "conjugate": False,
            "indices": [],
            "power": -1,
        }
        for shift in filter(_is_loop, parts):
            a, b = map(Fraction, shift["number"])
            for term in tree:
                if count := sum(field["name"] == group["field"] for field in term_fields(term)):
                    c, d = (-count * Fraction(part) for part in term["number"])
                    factors = [*term["factors"], *map(_apart, shift["factors"]), inverse]
                    yield {"number": [str(a * c - b * d), str(a * d + b * c)], "factors": factors}


def _is_loop(term: Term) -> bool:
    return any(atom["kind"] == "hbar" for atom in term["factors"])


def _apart(atom: Atom) -> Atom:
    """A factor of a coefficient, with summed indices that no other term has."""

    def renamed(indices: list[Any]) -> list[Any]:
        return [
            renamed(index) if isinstance(index, list) else index + "'" * (not is_fixed(index))
            for index in indices
        ]

    copied: Any = dict(atom)
    if "indices" in copied:
        copied["indices"] = renamed(copied["indices"])
    return cast(Atom, copied)
