"""Runs that cost no solver: those that the builders suggest, alone and one after another."""

from collections import defaultdict
from collections.abc import Sequence

from stellwerk.machine.transition_system import Machine
from stellwerk.proof.verdicts import Outcome, Verdicts


def follow_suggestions(machine: Machine, verdicts: Verdicts) -> None:
    """A suggestion that cannot begin at the start may begin where another has ended."""
    reached = verdicts.reach_as_suggested()
    waiting: dict[int, list[Outcome]] = defaultdict(list)
    for outcome in verdicts.open():
        for literal in (literal for index in outcome.property.suggestion for literal in machine.actions[index].when):
            waiting[literal].append(outcome)
    for earlier in reached if waiting else ():
        for literal in (literal for case in earlier.property.cases for literal in case.cube):
            for outcome in verdicts.open(waiting[literal]):
                if verdicts.reach(outcome, (*(earlier.run or ()), *outcome.property.suggestion), prune=False):
                    reached.append(outcome)
    _take_beginnings(verdicts, reached)


def _take_beginnings(verdicts: Verdicts, reached: Sequence[Outcome]) -> None:
    """A run shows on its way that each of its actions can be taken."""
    wanted = {
        case.action: outcome
        for outcome in verdicts.open()
        if outcome.property.possible
        for case in outcome.property.cases
    }
    for run in sorted((outcome.run or () for outcome in reached), key=len) if wanted else ():
        for length, index in enumerate(run):
            if index in wanted and wanted[index].verdict == "undecided":
                verdicts.reach(wanted[index], run[:length])
