# The closed loops that vertices form.

"""
The vertices of a loop, each after its propagator, and the number that multiplies the loop. A Dirac
trace is read from just before the propagator number `cut`, or just after number `-cut`.
"""
struct Loop
    vertices::Vector{Vertex}
    weight::Num
    cut::Int
end

Loop(vertices::Vector{Vertex}, weight::Num) = Loop(vertices, weight, 1)

"""
A Dirac trace with γ5 depends on where it is read from, and must be cut where the effective theory
can cut it too: after each effective vertex, with equal weight. Given a loop in all its rotations,
keep these. `is_cut` tells such a vertex.
"""
function cut_after(is_cut::F, loops::Vector{Loop})::Vector{Loop} where {F}
    return Loop[
        Loop(loop.vertices, loop.weight / count(is_cut, loop.vertices))
        for loop in loops
        if is_cut(loop.vertices[end])
    ]
end

"""
Given the loops of a chain of `types` in all rotations that keep these, let one rotation of the
species stand for all. They must differ by total derivatives alone, so have no reading point.
"""
function merge_rotations(loops::Vector{Loop}, types::Vector{String})::Vector{Loop}
    shifts = filter(k -> circshift(types, k) == types, 1:length(types))
    length(shifts) > 1 || return loops
    copies, result = Dict{Vector{Species}, Int}(), Loop[]
    for loop in loops
        rows = Species[v.row for v in loop.vertices]
        n = get!(copies, rows) do
            orbit = unique(Vector{Species}[circshift(rows, k) for k in shifts])
            rows == minimum(orbit) ? length(orbit) : 0
        end
        n > 0 && push!(result, Loop(loop.vertices, loop.weight * n))
    end
    return result
end

"How many Lorentz indices the backgrounds of a loop carry. A trace with γ5 needs four."
function background_indices(theory::Theory, loop::Loop)::Int
    total = 0
    for v in loop.vertices, f in v.piece.factors
        if f.kind == FIELD
            total += f.nder + 2is_kind(theory, f, STRENGTH)
        elseif f.kind == LEVI_CIVITA
            total += 4
        elseif f.kind == GAMMA && !isopen_label(f[1]) && !isopen_label(f[2])
            total += gamma_rank(f)
        end
    end
    return total
end

loop_order(vertices::Vector{Vertex})::Int = sum(v -> v.piece.order, vertices)

"The vertices whose row is of the type `left` and whose column is of the type `right`."
function restrict(theory::Theory, all::Vertices, left::String, right::String)::Vertices
    result = Vertices()
    for (row, list) in all
        field_type(species_info(theory, row)) == left || continue
        kept = filter(v -> field_type(species_info(theory, v.column)) == right, list)
        isempty(kept) || (result[row] = kept)
    end
    return result
end

"The lowest order of the vertices that are no insertion."
function lowest_plain_order(table::Vertices)::Int
    lowest = ABSENT
    for list in values(table)
        k = findfirst(v -> !is_insertion(v.piece), list)
        k === nothing || (lowest = min(lowest, list[k].piece.order))
    end
    return lowest
end

"All loops within the budget, and with one insertion at most, whose k-th vertex is of `tables[k]`."
function closed_loops(
    theory::Theory,
    tables::Vector{Vertices},
    weight::Num,
    budget::Budget,
)::Vector{Loop}
    result, n = Loop[], length(tables)
    any(isempty, tables) && return result
    lowest = Int[minimum(list -> list[1].piece.order, values(table)) for table in tables]
    plain = map(lowest_plain_order, tables)
    chosen, fields = Vector{Vertex}(undef, n), Factors()
    # The least that the places from k to n - 1 add, before and after the insertion.
    after = Int[sum(view(plain, k:(n - 1))) for k in 1:n]
    before = Int[after[k] - maximum(vcat(0, (plain - lowest)[k:(n - 1)])) for k in 1:n]
    function choose(k::Int, v::Vertex, used::Int, inserted::Bool)::Nothing
        inserted && is_insertion(v.piece) && return nothing
        next, used, inserted = k % n + 1, used + v.piece.order, inserted || is_insertion(v.piece)
        used + (inserted ? after : before)[next] <= budget.order || return nothing
        chosen[k], count = v, length(fields)
        append!(fields, v.piece.factors)
        fits_content(theory, budget, fields) && extend(next, v, used, inserted)
        resize!(fields, count)
        return nothing
    end
    function extend(k::Int, previous::Vertex, used::Int, inserted::Bool)::Nothing
        check_limits()
        rows = next_rows(theory, previous)
        k == n && chosen[n].row in rows && push!(result, Loop(copy(chosen), weight))
        k == n && return nothing
        room = budget.order - used - (inserted ? after : before)[k + 1]
        for row in rows
            for v in get(tables[k], row, Vertex[])
                v.piece.order <= room || break
                choose(k, v, used, inserted)
            end
        end
    end
    for row in sort!(collect(keys(tables[n]))), v in tables[n][row]
        choose(n, v, 0, false)
    end
    return result
end

"The table for each place of a loop whose k-th vertex is one of `choices[k]`."
function place_tables(choices::Vector{Interactions})::Vector{Vertices}
    return Vertices[k < length(choices) ? x.inner : x.closing for (k, x) in enumerate(choices)]
end

"The loops of one chain of types, each with the given weight."
function typed_loops(
    theory::Theory,
    choices::Vector{Interactions},
    types::Vector{String},
    weight::Num,
    budget::Budget,
)::Vector{Loop}
    tables = place_tables(choices)
    restricted = Vertices[
        restrict(theory, tables[k], types[k], types[k % end + 1])
        for k in eachindex(types)
    ]
    return closed_loops(theory, restricted, weight, budget)
end
