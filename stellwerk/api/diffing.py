"""`diff`: what an alteration changes, and whether it changes what can be done."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from stellwerk.api.assembly import Assembly, assemble
from stellwerk.api.loading import FilePath, StationOrPath, as_station
from stellwerk.api.logic.diffing import logic_difference
from stellwerk.api.timing.alterations import TimeChanges, time_changes
from stellwerk.design.alterations.changes import Change, changes
from stellwerk.machine.product_machine import ProductMachine, label
from stellwerk.machine.transition_system import Action, Machine
from stellwerk.model.diagnostics import Step
from stellwerk.model.station import Station
from stellwerk.proof.minimality import minimal_run
from stellwerk.proof.prover import prove
from stellwerk.runtime.state import State
from stellwerk.solver.sat import Deadline


@dataclass(frozen=True, slots=True)
class Difference:
    """How two versions of a station differ.

    If the verdict is "different", both allow `sequence` up to its last step. Only the version `allowed_by` allows
    that step, and `refusal` says why the other does not. `shortest` is true if no shorter sequence tells them apart.
    `times` has what the alteration does to occupation and headways. It does not bear on the verdict.
    """

    old: Station
    new: Station
    changes: tuple[Change, ...]
    verdict: Literal["same", "different", "undecided"]
    sequence: tuple[Step, ...] = ()
    allowed_by: Literal["", "old", "new"] = ""
    refusal: tuple[str, ...] = ()
    shortest: bool = False
    times: TimeChanges = field(default_factory=TimeChanges)
    remarks: tuple[str, ...] = ()


def diff(
    old: StationOrPath,
    new: StationOrPath,
    *,
    timeout: float | None = 300.0,
    progress: Callable[[str], None] | None = None,
    train: FilePath | None = None,
) -> Difference:
    """List what has changed, and prove that the two allow the same moves or find a sequence that only one allows.

    Times are compared for the stations' own trains, or for `train`, which is the name of one or a file.
    """
    old, new = as_station(old), as_station(new)
    times = time_changes(old, new, train)
    return replace(_moves_compared(old, new, timeout, progress), times=times)


def _moves_compared(
    old: Station, new: Station, timeout: float | None, progress: Callable[[str], None] | None
) -> Difference:
    deadline, before, after = Deadline(timeout), assemble(old), assemble(new)
    result = Difference(old, new, tuple(changes(_as_worked(old, before), _as_worked(new, after))), "undecided")
    if old.logic or new.logic:
        return replace(result, **logic_difference((old, new), (before, after), deadline)._asdict())
    machines = before.machine, after.machine
    product = ProductMachine(*machines)
    if not product.lone:
        return replace(result, verdict="same")
    (outcome,) = prove(product.machine, deadline, lambda _: True, progress or (lambda _: None)).outcomes
    if outcome.verdict != "violated":
        return replace(result, verdict="same" if outcome.verdict == "proved" else "undecided")
    run, shortest, state = outcome.run or (), outcome.shortest, State(product.machine)
    if not shortest:
        run, shortest = minimal_run(product.machine, outcome.property.cases, run, deadline)
    if not state.play(run):
        return result
    for (side, last), case in zip(product.lone, outcome.property.cases, strict=True):
        if state.reaches(case):
            moves = [machines[side].actions[index] for index in (*(product.pairs[joint][side] for joint in run), last)]
            if refusal := _refusal(machines[1 - side], moves):
                steps = tuple(Step(move.actor, move.text, label(move)) for move in moves)
                allowed_by: Literal["old", "new"] = "new" if side else "old"
                return Difference(old, new, result.changes, "different", steps, allowed_by, refusal, shortest)
    return result


def _as_worked(station: Station, assembly: Assembly) -> Station:
    """Without a table, the routes are the generated ones."""
    survey = assembly.survey
    return (
        replace(station, routes=tuple(plan.route for plan in survey.worked))
        if survey and not station.routes and not station.logic
        else station
    )


def _refusal(machine: Machine, moves: Sequence[Action]) -> tuple[str, ...]:
    """Why the machine refuses the last move, however it takes the others; empty if there is a way to take them all."""
    state = State(machine)
    states, reasons = [state.save()], list[str]()
    for move in moves:
        alike, reasons, following = [a for a in machine.actions if label(a) == label(move)], [], dict[bytes, None]()
        for saved, action in ((saved, action) for saved in states for action in alike):
            state.load(saved)
            if state.allows(action):
                state.apply(action)
                following[state.save()] = None
            elif state.holds(action.when):
                places = (
                    (lock, f" ({lock.location.short})" * bool(lock.location.file)) for lock in state.refusing(action)
                )
                reasons += [lock.reason + place for lock, place in places]
        states = list(following)
    otherwise = [action.otherwise for action in alike if action.otherwise][:1] or ["it has no such move here"]
    return () if states else tuple(dict.fromkeys(reasons or otherwise))
