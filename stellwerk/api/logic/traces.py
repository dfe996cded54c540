"""A run of relay logic as a trace: the steps of the staff and the trains, and the contacts that let it go wrong."""

from collections.abc import Sequence
from dataclasses import replace

from stellwerk.apparatus.logic.contact_paths import feeding
from stellwerk.apparatus.logic.installation import Installation
from stellwerk.machine.transition_system import Action, Case, Machine, Property
from stellwerk.model.diagnostics import Step
from stellwerk.model.relay_logic import Contact
from stellwerk.runtime.settling import NeverAtRest, Settler
from stellwerk.runtime.state import State

RELAY_ACTORS = ("relay", "checker")
"""A trace has their steps only if it needs another order than that of the simulator."""


def steps_of(machine: Machine, run: Sequence[int]) -> tuple[Step, ...]:
    return tuple(_step(machine.actions[index]) for index in run)


def _step(action: Action) -> Step:
    full = max(action.commands, key=len) if action.actor == "train" else action.commands[0]
    return Step(action.actor, action.text, action.commands[0], "", full)


def logic_trace(box: Installation, prop: Property, run: Sequence[int]) -> tuple[Step, ...]:
    machine, state = box.builder.machine, State(box.builder.machine)
    state.play(run)
    case = next(case for case in prop.cases if state.reaches(case))
    is_in_order = _is_reached_in_order(machine, run, case)
    steps, notices = list[Step](), list[list[str]]()
    for action in (machine.actions[index] for index in (*run, case.action) if index is not None):
        if not (action.hidden and is_in_order):
            steps.append(_step(action))
            notices.append([])
        notices[-1] += [notice.text for notice in action.notices]
    blamed, reasons = -1, list[str]()
    if not prop.possible and steps:
        situation = case.cube[:-1]
        last, reasons = _reasons(box, box.culprits.get(situation) or _outputs_of(box, prop), run)
        notices[-1] += filter(None, [box.remarks.get(situation)])
        blamed = max(0, sum(not (machine.actions[i].hidden and is_in_order) for i in run[:last]) - 1)
    remarks = ["; ".join(dict.fromkeys(told)) for told in notices]
    return tuple(
        replace(step, remark="\n".join(filter(None, (remark, *(reasons if number == blamed else ())))))
        for number, (step, remark) in enumerate(zip(steps, remarks, strict=True))
    )


def _is_reached_in_order(machine: Machine, run: Sequence[int], case: Case) -> bool:
    state = State(machine)
    settler = Settler(machine, state)

    def take(index: int) -> list[int]:
        return state.apply(machine.actions[index])

    try:
        for index in (index for index in run if not machine.actions[index].hidden):
            if not state.allows(machine.actions[index]):
                return False
            settler.come_to_rest(take(index), take)
    except NeverAtRest:
        return False
    return state.reaches(case)


def _outputs_of(box: Installation, prop: Property) -> list[Contact]:
    """For an accident of the trains: the signals that lead to its place, and the calls of its points."""
    places = set(prop.subjects)
    signals = [
        n for n, roads in box.roads.items() if n in places or any(s.piece in places for r in roads for s in r.path)
    ]
    points = [box.lineside.points_of[name] for name in prop.subjects if name in box.lineside.points_of]
    if prop.kind == "route-released-early" and (locks := [wiring.free for wiring in points if wiring.free]):
        return locks
    return [*(aspect for name in signals for aspect in box.aspects(name)), *(call for p in points for call in p.calls)]


def _reasons(box: Installation, culprits: Sequence[Contact], run: Sequence[int]) -> tuple[int, list[str]]:
    """How many actions of the run lead up to the moment at which the harm was done, and what was fed then.

    That is the end, unless the culprit that closed last has opened again, as a call to points soon does.
    """
    machine, room, state = box.builder.machine, box.room, State(box.builder.machine)
    closing = {(room.picking if c.is_front else room.dropping).get(c.relay): c for c in culprits}
    is_hazard_of_points = any(call in culprits for points in room.logic.points for call in points.calls)
    last = max((n for n, index in enumerate(run, 1) if index in closing), default=len(run))
    state.play(run)
    if not is_hazard_of_points and (reasons := list(feeding(room, culprits, state.holds))):
        return len(run), reasons
    state = State(machine)
    state.play(run[:last])
    first = [closing[run[last - 1]]] if run and run[last - 1] in closing else []
    free = [points.free for points in room.logic.points if points.free and any(c in points.calls for c in first)]
    return last, list(feeding(room, [*first, *free] or culprits, state.holds))
