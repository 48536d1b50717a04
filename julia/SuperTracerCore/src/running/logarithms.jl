# The law that ties matching to running.
#
# The hard region of a loop has the ultraviolet pole K of the full theory, and an infrared one that
# cancels the pole of the EFT. Its pole is also its factor of ln μ². So
#
#     ∂L_matched/∂ln μ² = K_full - K_EFT = (β_EFT - β_full)/2,
#
# with the heavy fields in K_full replaced by their solutions. This holds off shell, and so in any
# basis. The two sides share the covariant expansion, but neither their loops nor their integrals.

"The derivative of a sum by ln μ²."
function scale_derivative(theory::Theory, sum::Sum)::Sum
    return map_mass_functions(theory, sum) do poly, _
        result = Poly()
        for (m, x) in poly
            masses, powers, rest = split_integral(m)
            has_role(m, PROPAGATOR) && add!(result, rename_masses(pole(powers), masses), x, rest)
            for i in filter(i -> role(m.symbols[i]) == LOGARITHM, 1:m.n)
                add!(result, times_symbol(m, m.symbols[i], -1), x * Int(m.powers[i]))
            end
        end
        result
    end
end

"""
The factor of ħ ln μ² in `matched`, the result of matching `lagrangian` up to `order`; and what is
left of it once the difference of the two β functions is taken off, which must be nothing.
"""
function unexplained_logarithms(plain::Theory, lagrangian::Sum, matched::Sum, order::Int)::Tuple{
    Sum,
    Sum,
}
    theory, budget = with_solution_dimensions(plain, lagrangian, Budget(order)), Budget(order)
    logarithms = scale_derivative(
        theory,
        select_terms((_, m) -> m.hbar == 1 && m.eps == 0, matched),
    )
    rest = plus(logarithms, light_poles(plain, lagrangian, loop_part(matched, 0), order))
    active, terms = all_active(plain, lagrangian; linear = true)
    reach = 8 + most_excess(theory, active, interactions(theory, lagrangian), order)
    full = up_to(
        theory,
        regraded(theory, ultraviolet_poles(Evolution(active, terms, reach))),
        order,
    )
    add!(rest, eliminate_heavy_fields(theory, lagrangian, full, budget), -ONE)
    rest = simplify_sum(theory, filter(term -> has_fields(term.first.factors), rest))
    return logarithms, simplify_sum(theory, rest, true; stage = "comparing")
end

"""
A bound on the sum of the dimensions above 4 of the vertices in a loop of the full theory, if the
loop is at most of this `order` in the EFT. Each vertex brings at least the order of its term less
two fields and all derivatives, and at most one has a linear coupling.
"""
function most_excess(theory::Theory, active::Theory, lagrangian::Sum, order::Int)::Int
    once, kinds = 0, Set{Tuple{Int, Int}}()
    for (key, poly) in lagrangian, (m, _) in poly
        over, fields = dimension(active, key.factors) - 8, filter(isbackground, key.factors)
        (over > 0 && length(fields) >= 2) || continue
        has_insertion(m) && (once = max(once, over))
        inside = sum(sort!(Int[theory.dimensions[f.id] for f in fields]; rev = true)[1:2])
        least = dimension(theory, key.factors) + m.order - inside - 2derivative_count(key.factors)
        has_insertion(m) || push!(kinds, (max(least, 1), over))
    end
    most = zeros(Int, order + 1) # by the order that is spent, from 0
    for spent in 1:order, (least, over) in kinds
        least <= spent && (most[spent + 1] = max(most[spent + 1], most[spent + 1 - least] + over))
    end
    return once + most[end]
end

"The poles up to `order` of the EFT whose tree level, to that order, is `tree`."
function light_poles(theory::Theory, lagrangian::Sum, tree::Sum, order::Int)::Sum
    acting(sum::Sum)::Sum = reduce_operators(theory, minus(sum, light_kinetic_terms(theory)))
    reach = order + deficit(theory, acting(tree))
    if reach > order
        deeper = with_solution_dimensions(theory, lagrangian, Budget(reach))
        tree = finish_matching(deeper, lagrangian, Sum[], true, Budget(reach))
    end
    poles = ultraviolet_poles(Evolution(theory, acting(tree), reach))
    return up_to(theory, regraded(theory, poles), order)
end

"""
By how much a vertex of the EFT can lower the order of a loop. That is bounded only if its coupling
is linear, as for a neutrino mass from the Weinberg operator.
"""
function deficit(theory::Theory, tree::Sum)::Int
    most = 0
    for (key, poly) in tree, (m, _) in poly
        lacking, fields = 8 - dimension(theory, key.factors) - m.order,
            filter(isbackground, key.factors)
        (lacking > 0 && length(fields) >= 2) || continue
        most = max(most, lacking)
        has_insertion(m) && continue
        names = join(String[info(theory, f).name for f in fields], " ")
        throw(SuperTracerError(
            "The logarithms cannot be checked, since the EFT's term $names is of an order " *
                "below 4. Give its coupling its mass dimension as `order` under [couplings].",
        ))
    end
    return most
end
