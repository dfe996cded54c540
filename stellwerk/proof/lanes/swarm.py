"""Thousands of random runs at once. They start from runs that have gone wrong, and so follow a fault as it spreads."""

import random
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from operator import neg
from typing import NamedTuple, TypeVar

from stellwerk.machine.transition_system import Case, Clause
from stellwerk.proof.lanes.causal_order import CausalOrder, awaited_by
from stellwerk.proof.lanes.many_states import ManyStates, Rules, thinned
from stellwerk.proof.verdicts import Outcome, Verdicts
from stellwerk.solver.sat import Deadline

_LANES = 4_096
_SEEDS = 16
_SWEEPS = 3
_THOROUGH_PASSES = 12
_SUGGESTIONS = 32
_NEW_SEEDS = 8
_MASKS = 101
_FAR = 9

Item = TypeVar("Item")
_Run = Sequence[int]


class _Kind(NamedTuple):
    actor: str
    verb: str
    is_automatic: bool
    waits: bool


@dataclass(slots=True)
class _Seed:
    """A run to go on from, and the variables of what it has brought about."""

    run: _Run
    place: Iterable[int]
    uses: int = 0


class Swarm:
    """It takes only the `actions`. The `suspects` are suggested runs that it tries more often than the others.

    One that `is_thorough` offers each action again until nothing more can be done. That pays only in a small part.
    """

    def __init__(
        self,
        rules: Rules,
        actions: Sequence[int],
        suspects: Sequence[_Run],
        verdicts: Verdicts,
        deadline: Deadline,
        is_thorough: bool = False,
    ) -> None:
        self._machine = machine = rules.machine
        self._rules = rules
        self._passes = _THOROUGH_PASSES if is_thorough else 1
        self._verdicts = verdicts
        self._deadline = deadline
        self._chance = random.Random(0)
        self._masks: dict[int, list[int]] = {0: [(1 << _LANES) - 1]}
        self._causes = CausalOrder(machine, actions)
        self._kinds = {index: self._kind_of(index) for index in self._causes.actions()}
        self._counts = Counter(self._kinds.values())
        written = {abs(literal) for index in actions for literal, _ in machine.actions[index].effects} - rules.ignored
        self._unbroken = list(filter((written | set(map(neg, written))).issuperset, machine.guesses))
        runs = dict.fromkeys(prop.suggestion for prop in machine.properties if prop.suggestion)
        self._suggestions = [run for run in runs if all(index in self._kinds for index in run)]
        self._seeds: dict[_Run, _Seed] = {}
        self._suspects = suspects
        self._states = ManyStates(self._rules, _LANES)
        self._log: list[tuple[int, int]] = []
        deadline.spend(25 * len(actions) + len(machine.guesses) // 4)

    def fly(self, outcomes: Sequence[Outcome]) -> None:
        """One generation of runs."""
        verdicts = self._verdicts
        for outcome in outcomes:
            if outcome.run and not outcome.property.possible:
                self._add_seed(outcome.run, self._place_of(outcome))
        distances = self._causes.distances(v for outcome in verdicts.open(outcomes) for v in self._place_of(outcome))

        def distance(literals: Iterable[int]) -> int:
            return min((distances.get(abs(literal), _FAR) for literal in literals), default=_FAR)

        seeds = sorted(self._seeds.values(), key=lambda s: 2 * (s.uses + self._chance.random()) + distance(s.place))
        for _ in self._stages(seeds[:_SEEDS]):
            for outcome in outcomes:
                if outcome.verdict == "undecided" and (lanes := self._states.reaching(outcome.property.cases)):
                    verdicts.reach(outcome, self._run_in(lanes, outcome.property.cases), prune=False)
                    self._pay()
            self._pay()
            if not verdicts.open(outcomes):
                return
        broken = [guess for guess in self._unbroken if self._states.failing(guess)]
        self._chance.shuffle(broken)
        self._keep_runs_to(sorted(broken, key=distance))

    def _pay(self) -> None:
        work, self._states.work = self._states.work, 0
        self._deadline.spend(work * 3 // 2)
        self._deadline.check()

    def _stages(self, seeds: Sequence[_Seed]) -> Iterator[None]:
        """Each lane plays a part of a seed, then at random, then the rest of the seed, and then at random again."""
        self._states, self._log = ManyStates(self._rules, _LANES), []
        width, rests = _LANES // (len(seeds) + 1), []
        for number, seed in enumerate(seeds):
            seed.uses += 1
            block = (1 << width) - 1 << number * width
            rests.append((seed.run, block, self._play(seed.run, block, len(seed.run).bit_length() - 1)))
        for sweep in range(_SWEEPS):
            runs = [(run, 2) for run in self._some_of(self._suspects, 8)]
            runs += [(run, 5) for run in self._some_of(self._suggestions, _SUGGESTIONS)]
            for run, halvings in self._some_of(runs, len(runs)):
                self._play(run, self._some(halvings), len(run).bit_length())
            yield
            self._sweep()
            yield
            for run, block, offers in rests if not sweep else ():
                for index, offered in zip(run, offers, strict=True):
                    self._take(index, block ^ offered)

    def _play(self, run: _Run, lanes: int, halvings: int) -> list[int]:
        """Some of the lanes stop at each step. Gives those to which each step was offered."""
        offers = []
        for index in run:
            offers.append(lanes)
            self._take(index, lanes)
            lanes &= ~self._some(halvings)
        return offers

    def _sweep(self) -> None:
        """Each lane takes each kind of action nearly always, sometimes or never."""
        some, tempers = self._some, {kind: (self._some(1), self._some(1)) for kind in self._counts}
        offers = {}
        for index, kind in self._kinds.items():
            keen, willing = tempers[kind]
            if kind.is_automatic:
                lanes = keen | willing | some(1)
            elif kind.waits:
                lanes = keen & ~some(3) | willing & some(2)
            else:
                # Actions that wait for nothing are many, and would crowd each other out.
                halvings = max(1, self._counts[kind].bit_length() - 4)
                lanes = keen & (some(halvings + 2) | willing & some(halvings))
                lanes &= some(3) if kind.actor == "fault" else lanes
            offers[index] = lanes
        for _ in range(self._passes):
            steps = len(self._log)
            offers = {index: lanes ^ self._take(index, lanes) for index, lanes in offers.items()}
            if len(self._log) == steps:
                return

    def _take(self, index: int, lanes: int) -> int:
        if taken := lanes and self._states.take(index, lanes):
            self._log.append((index, taken))
        return taken

    def _run_in(self, lanes: int, cases: Sequence[Case]) -> list[int]:
        lane, tally = lanes & -lanes, self._deadline.tally()
        run = thinned(self._rules, [index for index, taken in self._log if taken & lane], cases, tally)
        self._states.work += tally.spent + len(self._log) // 6
        return run

    def _keep_runs_to(self, broken: Sequence[Clause]) -> None:
        """A state that breaks a guess is no accident yet, but may lead to one."""
        gone = set[Clause]()
        for _ in range(_NEW_SEEDS):
            if (guess := next((guess for guess in broken if guess not in gone), None)) is None:
                break
            run = self._run_in(self._states.failing(guess), [Case(tuple(-literal for literal in guess))])
            self._add_seed(run, guess)
            end = ManyStates(self._rules, 1)
            for index in run:
                end.take(index, 1)
            gone.update(filter(end.failing, broken))
        self._unbroken = [guess for guess in self._unbroken if guess not in gone]
        self._states.work += len(self._unbroken)
        self._pay()

    def _add_seed(self, run: _Run, place: Iterable[int]) -> None:
        self._seeds.setdefault(tuple(run), _Seed(run, place))

    def _place_of(self, outcome: Outcome) -> set[int]:
        actions, cases = self._machine.actions, outcome.property.cases
        awaited = {abs(awaited_by(self._machine, actions[case.action])) for case in cases if case.action is not None}
        return awaited - {0} or self._verdicts.dependencies.of_cubes(cases)

    def _kind_of(self, index: int) -> _Kind:
        action = self._machine.actions[index]
        return _Kind(action.actor, action.commands[0][0], action.automatic, bool(awaited_by(self._machine, action)))

    def _some(self, halvings: int) -> int:
        """Random lanes: half of them, a quarter of them, and so on."""
        if halvings not in self._masks:
            self._masks[halvings] = [self._some(halvings - 1) & self._chance.getrandbits(_LANES) for _ in range(_MASKS)]
        masks = self._masks[halvings]
        return masks[int(self._chance.random() * len(masks))]

    def _some_of(self, items: Sequence[Item], count: int) -> list[Item]:
        return self._chance.sample(items, min(count, len(items)))
