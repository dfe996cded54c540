"""Guesses the moves that make some literals true, by supposing that nothing which is true ever becomes false.

This is the additive heuristic of planning, worked out on the part of the machine that lies behind the goal.
"""

import heapq
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from stellwerk.machine.transition_system import Action, Cube, Machine
from stellwerk.runtime.state import State

_FIRST_REACH = 400
_COST_OF_A_MOVE = 100
_COST_OF_WAITING = 10


class _Node(NamedTuple):
    """It needs all of its parts, or else any one. A literal is a node, and other nodes have higher numbers."""

    needs_all: bool
    parts: tuple[int, ...]
    action: int | None = None
    cost: int = 0


class RelaxedPlans:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._size = len(machine.names)
        self._nodes: dict[int, _Node] = {}
        self._making: dict[int, list[tuple[int, Cube]]] = defaultdict(list)
        for index, action in enumerate(machine.actions):
            for literal, when in action.effects:
                self._making[literal].append((index, when))
        self._last = self._size
        self.work = 0
        """The nodes that have been looked at."""

    def plan(self, state: State, goal: Cube, kept: Collection[int] = ()) -> tuple[int, list[int]] | None:
        """Its cost, and its visible actions in a likely order. It makes none of the `kept` literals false."""
        root = self._add(_Node(True, tuple(literal for literal in goal if literal != self._machine.at_rest)))
        barred = {index for literal in kept for index, when in self._making.get(-literal, ()) if state.holds(when)}
        barred = {index for index in barred if not self._machine.actions[index].hidden}
        users: dict[int, list[int]] = {root: []}
        order, ready, done, reach = [root], list[int](), 0, _FIRST_REACH
        while done < len(order):
            while done < min(reach, len(order)):
                number = order[done]
                done += 1
                if abs(number) < self._size and state.holds((number,)):
                    ready.append(number)
                elif -number not in kept and (node := self._node(number)).action not in barred:
                    ready += [number] * (node.needs_all and not node.parts)
                    for part in node.parts:
                        if part not in users:
                            users[part] = []
                            order.append(part)
                        users[part].append(number)
            self.work += done
            costs, best = self._costs(ready, users, root)
            if root in costs:
                return costs[root], self._actions(root, costs, best)
            reach *= 3
        return None

    def _costs(self, ready: list[int], users: dict[int, list[int]], root: int) -> tuple[dict[int, int], dict[int, int]]:
        """With the cheapest part of each node that needs only one."""
        nodes, costs, best = self._nodes, dict[int, int](), dict[int, int]()
        missing: dict[int, int] = {}
        heap = sorted((nodes[number].cost if number >= self._size else 0, number) for number in ready)
        while heap and root not in costs:
            cost, number = heapq.heappop(heap)
            costs[number] = cost
            for user in users[number]:
                node = nodes[user]
                missing[user] = missing.get(user, len(node.parts) if node.needs_all else 1) - 1
                if missing[user] == 0:
                    best[user] = number
                    total = sum(costs[part] for part in node.parts) if node.needs_all else cost
                    heapq.heappush(heap, (total + node.cost, user))
        return costs, best

    def _actions(self, root: int, costs: dict[int, int], best: dict[int, int]) -> list[int]:
        """The harder parts come first, so that a button is pressed only when all else is ready for it."""
        actions: dict[int, None] = {}
        seen, stack = set[int](), [(root, False)]
        while stack:
            number, is_ready = stack.pop()
            if is_ready:
                index = self._nodes[number].action
                if index is not None and not self._machine.actions[index].hidden:
                    actions[index] = None
            elif number not in seen and costs[number]:
                seen.add(number)
                node = self._nodes[number]
                parts = sorted(node.parts, key=costs.__getitem__) if node.needs_all else [best[number]]
                stack += [(number, True), *((part, False) for part in parts)]
        return list(actions)

    def _add(self, node: _Node) -> int:
        self._last += 1
        self._nodes[self._last] = node
        return self._last

    def _node(self, number: int) -> _Node:
        if number not in self._nodes:
            cubes = self._machine.gates.get(abs(number))
            if cubes is None:
                makers = self._making.get(number, ())
                self._nodes[number] = _Node(False, tuple(self._taking(index, when, number) for index, when in makers))
            elif number > 0:
                self._nodes[number] = _Node(False, tuple(dict.fromkeys(self._group(True, cube) for cube in cubes)))
            else:
                parts = (self._group(False, [-literal for literal in cube]) for cube in cubes)
                self._nodes[number] = _Node(True, tuple(dict.fromkeys(parts)))
        return self._nodes[number]

    def _group(self, needs_all: bool, literals: Sequence[int]) -> int:
        return literals[0] if len(literals) == 1 else self._add(_Node(needs_all, tuple(dict.fromkeys(literals))))

    def _taking(self, index: int, when: Cube, made: int) -> int:
        action = self._machine.actions[index]
        locks = (self._group(False, [-literal for literal in lock.cube]) for lock in action.locks)
        needs = dict.fromkeys(x for x in (*action.when, *when, *locks) if x not in (-made, self._machine.at_rest))
        return self._add(_Node(True, tuple(needs), index, _cost(action)))


def _cost(action: Action) -> int:
    return 1 if action.hidden else _COST_OF_WAITING if action.automatic else _COST_OF_A_MOVE
