"""The prover on random machines that are no railways, against a search of every state."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stellwerk.machine.builder import Builder
from stellwerk.machine.transition_system import Action, Case, Effect, Lock, Property
from stellwerk.proof import induction
from stellwerk.proof.cone_of_influence import Dependencies
from stellwerk.proof.pdr import Pdr
from stellwerk.proof.prover import prove
from stellwerk.proof.traces import Replayer
from stellwerk.solver.logic import Logic
from stellwerk.solver.sat import Deadline


@st.composite
def machines(draw):
    builder = Builder()
    variables = [builder.variable(f"v{n}", draw(st.booleans())) for n in range(draw(st.integers(2, 6)))]

    def literals(among, least=0, most=2):
        signed = st.sampled_from([sign * abs(variable) for variable in among for sign in (1, -1)])
        return st.lists(signed, min_size=least, max_size=most).map(tuple)

    readable = list(variables)
    for _ in range(draw(st.integers(0, 3))):
        readable.append(builder.gate(draw(st.lists(literals(readable, 1), max_size=3))))
    for number in range(draw(st.integers(2, 10))):
        locks = [Lock(cube, "", "") for cube in draw(st.lists(literals(readable, 1), max_size=2))]
        effects = [Effect(made, draw(literals(readable, 0, 1))) for made in draw(literals(variables, 1, 3))]
        builder.action(Action("", "", ((str(number),),), draw(literals(readable, 0, 1)), locks, effects))
    for number in range(3):
        actions = st.none() | st.integers(0, len(builder.machine.actions) - 1)
        cases = draw(st.lists(st.builds(Case, literals(readable, 1, 4), actions), min_size=1, max_size=2))
        builder.property(Property(str(number), "claim", cases=cases))
    builder.machine.guesses = draw(st.lists(literals(variables, 1, 3), max_size=15))
    return builder.machine


def holds(machine, state, cube):
    def true(variable):
        cubes = machine.gates.get(variable)
        return variable in state if cubes is None else any(holds(machine, state, inner) for inner in cubes)

    return all(true(abs(literal)) == (literal > 0) for literal in cube)


def allowed(machine, state, action):
    return holds(machine, state, action.when) and not any(holds(machine, state, lock.cube) for lock in action.locks)


def successors(machine, state):
    for action in machine.actions:
        if allowed(machine, state, action):
            made = {literal for literal, when in action.effects if holds(machine, state, when)}
            yield state - {-literal for literal in made} | {literal for literal in made if literal > 0}


def distance(machine, prop):
    start = frozenset(machine.initially_true)
    found, queue = {start: 0}, [start]
    for state in queue:
        for cube, action in prop.cases:
            if holds(machine, state, cube) and (action is None or allowed(machine, state, machine.actions[action])):
                return found[state]
        for after in successors(machine, state):
            if after not in found:
                found[after] = found[state] + 1
                queue.append(after)
    return None


def is_inductive(machine, clauses):
    def satisfied(state):
        return all(any(holds(machine, state, (literal,)) for literal in clause) for clause in clauses)

    variables = machine.state_variables()
    states = (
        frozenset(variable for variable, on in zip(variables, values, strict=True) if on)
        for values in product((0, 1), repeat=len(variables))
    )
    afters = (after for state in states if satisfied(state) for after in successors(machine, state))
    return satisfied(machine.initially_true) and all(map(satisfied, afters))


@given(machines(), st.sampled_from([1, 600]), st.sampled_from([0, 3]))
def test_verdicts_and_lengths_equal_exhaustive_search(machine, batch, few_pairs):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(induction, "_BATCH", batch)
        patch.setattr(induction, "_FEW_PAIRS", few_pairs)
        proof = prove(machine, Deadline(60), lambda _: True)
    assert is_inductive(machine, proof.invariant)
    for outcome in proof.outcomes:
        expected = distance(machine, outcome.property)
        assert outcome.verdict == ("proved" if expected is None else "violated")
        assert expected is None or (len(outcome.run), outcome.shortest) == (expected, True)


@given(machines())
def test_pdr_alone_decides(machine):
    part = Dependencies(machine).around([case for prop in machine.properties for case in prop.cases])
    pdr = Pdr(machine, part, [], Deadline())
    for prop in machine.properties:
        answer = pdr.decide(prop.cases, 10_000)
        if distance(machine, prop) is None:
            assert is_inductive(machine, answer.clauses)
        else:
            assert Replayer(machine).case_reached(answer.run, prop.cases)


@given(machines())
def test_no_time_means_no_verdict(machine):
    proof = prove(machine, Deadline(0))
    assert proof.stopped == "timeout"
    assert {outcome.verdict for outcome in proof.outcomes} == {"undecided"}


def test_a_fault_beyond_every_bounded_search_is_found():
    builder = Builder()
    digits = [builder.variable(f"digit {n}") for n in range(7)]
    for n, digit in enumerate(digits):
        effects = [Effect(digit), *(Effect(-lower) for lower in digits[:n])]
        builder.action(Action("", "", ((str(n),),), (-digit, *digits[:n]), effects=effects))
    builder.property(Property("the counter never fills", "claim", cases=[Case(tuple(digits))]))
    [outcome] = prove(builder.machine, Deadline()).outcomes
    assert (outcome.verdict, len(outcome.trace)) == ("violated", 127)


@given(st.lists(st.lists(st.sampled_from([-7, -6, -5, 2, 3, 4, 5, 6, 7]), min_size=1, max_size=3), max_size=12))
def test_fewest_equals_brute_force(clauses):
    logic = Logic()
    variables = [logic.new_variable() for _ in range(6)]
    logic.add_all(clauses)
    costs = [
        sum(values)
        for values in product((0, 1), repeat=6)
        if all(any(values[abs(literal) - 2] == (literal > 0) for literal in clause) for clause in clauses)
    ]
    finished, model = logic.fewest(variables, [], 7, effort=10)
    assert finished
    assert (model and sum(map(model, variables))) == min(costs, default=None)
