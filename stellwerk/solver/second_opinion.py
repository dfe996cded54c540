"""Has z3 confirm a result that was worked out without it."""

from collections.abc import Iterable, Sequence


def excludes_all(clauses: Iterable[Sequence[int]], cubes: Sequence[Sequence[int]], variables: int) -> bool:
    """Whether the clauses rule out each of the cubes. No literal names a variable beyond `variables`."""
    import z3

    choices = range(variables + 1, variables + len(cubes) + 1)
    chosen = ((-choice, literal) for choice, cube in zip(choices, cubes, strict=True) for literal in cube)
    lines = [" ".join(map(str, (*clause, 0))) for clause in (*clauses, *chosen, choices)]
    solver = z3.SolverFor("QF_FD", ctx=z3.Context())
    solver.set(ctrl_c=False)
    solver.from_string("\n".join([f"p cnf {variables + len(cubes)} {len(lines)}", *lines, ""]))
    return not cubes or bool(solver.check() == z3.unsat)
