"""The random runs that go side by side, against a plain reading of the machine."""

import random

from hypothesis import given
from hypothesis import strategies as st
from proof.test_prover import allowed, distance, holds, machines

from stellwerk.machine.builder import Builder
from stellwerk.machine.transition_system import Action, Case, Effect, Property
from stellwerk.proof.cone_of_influence import Dependencies
from stellwerk.proof.lanes.many_states import ManyStates, Rules, thinned
from stellwerk.proof.lanes.sampled_guesses import sampled_guesses
from stellwerk.proof.lanes.swarm import Swarm
from stellwerk.proof.verdicts import Verdicts
from stellwerk.solver.sat import Deadline

LANES = 8


def after(machine, state, action):
    made = {literal for literal, when in action.effects if holds(machine, state, when)}
    return state - {-literal for literal in made} | {literal for literal in made if literal > 0}


def reaches(machine, run, cases):
    state = frozenset(machine.initially_true)
    for action in map(machine.actions.__getitem__, run):
        if not allowed(machine, state, action):
            return False
        state = after(machine, state, action)
    return any(
        holds(machine, state, cube) and (last is None or allowed(machine, state, machine.actions[last]))
        for cube, last in cases
    )


def token_ring(places):
    """One token goes round. The actions are listed against the order in which they can be taken."""
    builder = Builder()
    at = [builder.variable(f"at {n}", n == 0) for n in range(places)]
    for n in reversed(range(places)):
        effects = [Effect(-at[n]), Effect(at[(n + 1) % places])]
        builder.action(Action("train", "", (("move", str(n)),), (at[n],), effects=effects))
    builder.property(Property("the token never gets to the end", "claim", cases=[Case((at[-1],))]))
    return builder.machine, at


@given(machines(), st.integers(0, 1000))
def test_each_lane_steps_as_a_single_state_does(machine, seed):
    chance, many = random.Random(seed), ManyStates(Rules(machine), LANES)
    singles = [frozenset(machine.initially_true)] * LANES
    for _ in range(20):
        index, offered = chance.randrange(len(machine.actions)), chance.getrandbits(LANES)
        action, taken = machine.actions[index], many.take(index, offered)
        for lane, state in enumerate(singles):
            assert bool(taken >> lane & 1) == bool(offered >> lane & 1 and allowed(machine, state, action))
            singles[lane] = after(machine, state, action) if taken >> lane & 1 else state
        for literal in (sign * variable for variable in range(1, len(machine.names)) for sign in (1, -1)):
            assert many[literal] == sum(holds(machine, state, (literal,)) << n for n, state in enumerate(singles))


@given(machines(), st.booleans())
def test_a_swarm_finds_only_what_can_be_reached(machine, is_thorough):
    verdicts = Verdicts(machine, Deadline())
    Swarm(Rules(machine), range(len(machine.actions)), [], verdicts, Deadline(), is_thorough).fly(verdicts.outcomes)
    for outcome in verdicts.outcomes:
        if outcome.verdict != "undecided":
            assert outcome.verdict == "violated"
            assert reaches(machine, outcome.run, outcome.property.cases)
            assert len(outcome.run) >= distance(machine, outcome.property)


def test_a_swarm_finds_a_long_run():
    machine, _ = token_ring(30)
    verdicts = Verdicts(machine, Deadline())
    Swarm(Rules(machine), range(30), [], verdicts, Deadline(), is_thorough=True).fly(verdicts.outcomes)
    assert len(verdicts.outcomes[0].trace) == 29


def test_thinning_drops_the_steps_that_are_not_needed():
    builder = Builder()
    a, b, c, d = map(builder.variable, "abcd")
    for when, made in (((), a), ((), b), ((b,), c), ((a,), d)):
        builder.action(Action("", "", ((str(made),),), when, effects=[Effect(made)]))
    assert thinned(Rules(builder.machine), [1, 0, 2, 0, 3], [Case((d,))], Deadline()) == [0, 3]


def test_samples_give_the_exclusions_that_hold_and_no_others():
    machine, at = token_ring(5)
    part = Dependencies(machine).around(machine.properties[0].cases)
    guesses = sampled_guesses(machine, part, part.variables, Deadline())
    assert set(map(frozenset, guesses)) == {frozenset((-one, -other)) for one in at for other in at if one != other}
