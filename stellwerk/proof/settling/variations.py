"""Plays thousands of variations of a few known runs at once: mixed, with moves left out, and with others put in.

A plan takes the most direct way. A fault often needs a detour, or one move that starts two things at the same moment.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from random import Random

from stellwerk.machine.transition_system import Case, Machine
from stellwerk.proof.settling.many_runs import LaneRules, ManyRuns
from stellwerk.proof.settling.planner import Planner, goal_of
from stellwerk.solver.sat import Deadline

_LANES = 8_192
_NEAR, _MOST_OTHERS = 120, 48
_SMALL, _SWEEPS_IF_SMALL = 500, 6
"""In a machine with so few actions, long random runs are cheap and go far."""
_PLANS_FOR_A_PART = 20
_LONGEST_WAIT = 200

_Moves = Sequence[int]


class Variations:
    def __init__(self, machine: Machine, planner: Planner, deadline: Deadline) -> None:
        self._machine = machine
        self._planner = planner
        self._deadline = deadline
        self._rules = LaneRules(machine)
        self._chance = Random(0)
        self._is_small = len(machine.actions) <= _SMALL
        self._making: dict[int, list[int]] = defaultdict(list)
        firsts: dict[object, int] = {}
        for index, action in enumerate(machine.actions):
            # A move with the guard and the main effect of an earlier one differs only in what follows by itself.
            twin = machine.actions[firsts.setdefault((action.when, *action.effects[:1]), index)]
            if twin is action or twin.locks != action.locks:
                for literal in dict.fromkeys(literal for literal, when in action.effects if not when):
                    self._making[literal].append(index)
        self._parts: dict[int, _Moves] = {}
        self._near: dict[Case, list[int]] = {}
        self.work = 0

    def runs(
        self, aim: Case, turn: int, cases: Sequence[Case], faults: Sequence[_Moves]
    ) -> Iterator[tuple[Case, list[int]]]:
        """One try at the `aim`, which may go on from one of the `faults`. Gives a run for each case that it reaches."""
        planner, chance, goal = self._planner, self._chance, goal_of(self._machine, aim)
        planner.go_to(planner.start)
        wanting = [literal for literal in goal if not planner.state.holds((literal,))]
        known = [self._run_to(literal) for literal in chance.sample(wanting, min(len(wanting), 2))]
        rehearses, stages = turn % 3 < 2, [stop.moves for stop in planner.stops_towards(aim)]
        if turn % 2 and faults and chance.random() < 0.6:
            known, rehearses = [chance.choice(faults), *known[: chance.randrange(2)]], False
        elif turn % 2:
            known[:1] = [chance.choice(stages)]
        near = self._moves_near(aim)
        others = chance.sample(near, len(near))[: None if self._is_small else _MOST_OTHERS]
        many = self._started(_LANES, newest_first=turn % 6 in (1, 2))
        left = {case: self._rules.test(case.cube) for case in cases}
        for _ in self._play(many, [self._by_hand(run) for run in known], others, rehearses):
            for case, test in list(left.items()):
                if lanes := many.reaching(test, case):
                    del left[case]
                    yield case, self._thinned(many.run_in(lanes), case, many.newest_first)
            many.work += len(left)
        self.work += many.work

    def _run_to(self, literal: int) -> _Moves:
        if literal not in self._parts:
            found = self._planner.reach(Case((literal,)), _PLANS_FOR_A_PART)
            self._parts[literal] = self._planner.fewest_by_hand(found.moves, Case((literal,))) if found else ()
        return self._parts[literal]

    def _moves_near(self, aim: Case) -> list[int]:
        if aim not in self._near:
            self._near[aim] = list(islice(self._moves_behind(goal_of(self._machine, aim)), _NEAR))
        return self._near[aim]

    def _moves_behind(self, goal: Sequence[int]) -> Iterator[int]:
        """Those that may help to make the literals true, the nearest first."""
        machine, wanted = self._machine, [literal for literal in goal if literal != self._machine.at_rest]
        seen, given = {*wanted, machine.at_rest}, set[int]()
        for literal in wanted:
            needs = [x if literal > 0 else -x for cube in machine.gates.get(abs(literal), ()) for x in cube]
            for index in self._making.get(literal, ()):
                action = machine.actions[index]
                needs += [*action.when, *(-x for lock in action.locks for x in lock.cube)]
                if not action.automatic and not _is_undoing(machine, index) and index not in given:
                    given.add(index)
                    yield index
            wanted += [x for x in dict.fromkeys(needs) if x not in seen]
            seen.update(needs)

    def _substitute(self, move: int) -> int:
        """Another move that is read only where this one is, as a second button for one purpose. Or else the same."""
        actions, quick = self._machine.actions, self._planner.settler.wakers.quick
        readers = {index for literal, _ in actions[move].effects[:1] for index in quick.get(abs(literal), ())}
        beside = self._machine.support(x for index in readers for x in actions[index].when)
        alike = (index for v in sorted(beside) if readers.issuperset(quick[v]) for index in self._making.get(v, ()))
        return self._chance.choice([i for i in self._by_hand(list(alike)) if i != move] or [move])

    def _by_hand(self, moves: _Moves) -> list[int]:
        return [move for move in moves if not self._machine.actions[move].automatic]

    def _started(self, lanes: int, newest_first: bool) -> ManyRuns:
        self._planner.go_to(self._planner.start)
        return ManyRuns(self._rules, self._planner.settler.wakers, self._planner.state, lanes, newest_first)

    def _play(self, many: ManyRuns, known: list[list[int]], others: list[int], rehearses: bool) -> Iterator[None]:
        """Stops after each move. A *patient* lane waits for what follows from a move, and others may go on at once."""
        some, chance = self._some, self._chance
        patient, faithful, wild = some(2), some(2), some(2)
        eager = patient & some(1) if self._is_small else 0
        waiting = defaultdict[str, int](lambda: patient | some(1))

        def offer(moves: _Moves, lanes: Callable[[], int], waits: Callable[[str], int]) -> Iterator[None]:
            for move in moves:
                if many.move(move, lanes()):
                    yield
                    yield from self._wait(many, waits)

        if rehearses:
            # A rehearsal leaves something behind, as points stay where a cancelled route has put them.
            for run in known:
                yield from offer(run, many.everywhere, many.everywhere)
                yield from offer(self._undoing(many), many.everywhere, many.everywhere)
        moves = [move for run in known for move in run]
        for move in moves:
            lanes, in_its_place = faithful | some(1) | some(2), self._substitute(move)
            swapped = 0 if in_its_place == move else some(1) & ~faithful
            for index, where in ((in_its_place, lanes & swapped), (move, lanes & ~swapped)):
                yield from offer([index], partial(int, where), waiting.__getitem__)
        for _ in range(_SWEEPS_IF_SMALL if self._is_small else 1):
            yield from offer(others, lambda: some(5) | wild & some(2) | eager & some(1), lambda _: eager)
            yield from self._wait(many, waiting.__getitem__, for_all=True)
            undoing = self._undoing(many)
            again = [*moves, *chance.sample(undoing, min(len(undoing), _MOST_OTHERS // 2))]
            yield from offer(
                chance.sample(again, len(again)),
                lambda: some(2) & ~patient | some(3) | eager & some(1),
                waiting.__getitem__,
            )
            others = chance.sample(others, len(others))
        yield from self._wait(many, many.everywhere, for_all=True)

    def _undoing(self, many: ManyRuns) -> list[int]:
        """The moves that take back something that has happened, and do nothing else."""
        machine, makers = self._machine, (index for x in many.changed() for index in self._making.get(-x, ()))
        moves = self._by_hand(list(dict.fromkeys(makers)))
        return [move for move in moves if _is_undoing(machine, move)]

    def _wait(self, many: ManyRuns, lanes_for: Callable[[str], int], for_all: bool = False) -> Iterator[None]:
        self._deadline.check()
        if for_all:
            many.late = dict.fromkeys(self._planner.settler.late)
        for _ in range(_LONGEST_WAIT + len(many.late)):
            if not many.late:
                return
            del many.late[index := next(iter(many.late))]
            if many.move(index, lanes_for(self._machine.actions[index].actor)):
                yield

    def _some(self, halvings: int) -> int:
        """Random lanes: half of them, a quarter of them, and so on."""
        return self._chance.getrandbits(_LANES) & (self._some(halvings - 1) if halvings > 1 else -1)

    def _thinned(self, run: list[int], case: Case, newest_first: bool) -> list[int]:
        """Without its needless moves. Each lane leaves out other ones."""
        test = self._rules.test(case.cube)

        def trying(moves: _Moves, offered: Iterable[int]) -> tuple[int, ManyRuns]:
            many = self._started(len(moves), newest_first)
            for move, lanes in zip(moves, offered, strict=True):
                many.move(move, lanes)
            self.work += many.work
            return many.reaching(test, case), many

        while True:
            moves = [index for index in run if not self._machine.actions[index].hidden]
            spare, many = trying(moves, (~(1 << step) for step in range(len(moves))))
            if not spare:
                return run
            # Lane n leaves out each spare move from move n on. The lowest lane that arrives has left out the most.
            arrived, bolder = trying(moves, (-2 << step if spare >> step & 1 else -1 for step in range(len(moves))))
            run = bolder.run_in(arrived) if arrived & (1 << spare.bit_length()) - 1 else many.run_in(spare)


def _is_undoing(machine: Machine, move: int) -> bool:
    return all(machine.holds_initially(literal) for literal, _ in machine.actions[move].effects)
