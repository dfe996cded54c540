"""A proof of a like machine saves work, and can never change a verdict."""

from dataclasses import replace

from hypothesis import given, settings
from proof.test_prover import distance, is_inductive, machines

from stellwerk.machine.transition_system import Machine
from stellwerk.proof.proof_in_hand import ProofInHand
from stellwerk.proof.prover import prove
from stellwerk.solver.sat import Deadline


def test_guesses_that_fell_are_left_out_and_what_was_learnt_is_added():
    old = Machine(names=["", "a", "b", "gone"], guesses=[(1, 2), (-2, -1)])
    in_hand = ProofInHand.of(old, [(1, 2), (-1,), (2, 3)])
    new = Machine(names=["", "new", "b", "a"], guesses=[(2, 3), (-3, -2), (1, 2)])
    assert in_hand.guesses_for(new) == [(2, 3), (1, 2), (-3,)]


@settings(max_examples=30)
@given(machines(), machines())
def test_the_proof_of_an_unrelated_machine_misleads_nothing(other, machine):
    in_hand = ProofInHand.of(other, prove(other, Deadline(60)).invariant)
    proof = prove(replace(machine, guesses=in_hand.guesses_for(machine)), Deadline(60))
    assert is_inductive(machine, proof.invariant)
    for outcome in proof.outcomes:
        assert (outcome.verdict == "proved") == (distance(machine, outcome.property) is None)
