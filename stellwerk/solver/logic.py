"""Literals that stand for formulas, and the search for a cheapest solution."""

from collections.abc import Callable, Iterable, Sequence

from stellwerk.solver.sat import Deadline, Solver

TRUE, FALSE = 1, -1


class Logic(Solver):
    """A solver with gates. Constants are folded, and the same gate is built once."""

    def __init__(self, deadline: Deadline | None = None, is_hard: bool = False) -> None:
        super().__init__(deadline, is_hard)
        self.add((self.new_variable(),))
        self._gates: dict[frozenset[int], int] = {}

    def all_of(self, literals: Iterable[int]) -> int:
        inputs = frozenset(literals) - {TRUE}
        if FALSE in inputs:
            return FALSE
        if len(inputs) < 2:
            return next(iter(inputs), TRUE)
        if inputs not in self._gates:
            if any(-literal in inputs for literal in inputs):
                return FALSE
            gate = self._gates[inputs] = self.new_variable()
            self.add_all([(-gate, literal) for literal in inputs])
            self.add((gate, *[-literal for literal in inputs]))
        return self._gates[inputs]

    def any_of(self, literals: Iterable[int]) -> int:
        return -self.all_of([-literal for literal in literals])

    def require(self, clause: Iterable[int]) -> None:
        literals = [literal for literal in clause if literal != FALSE]
        if TRUE not in literals:
            self.add(literals or (FALSE,))

    def at_most_one(self, literals: Iterable[int]) -> None:
        earlier = FALSE
        for literal in literals:
            self.require((-earlier, -literal))
            earlier = self.any_of((earlier, literal))

    def fewest(
        self, costly: Sequence[int], fixed: Sequence[int], below: int, effort: int
    ) -> tuple[bool, Callable[[int], bool] | None]:
        """Make `fixed` true with as few of `costly` as can be, and fewer than `below`.

        Gives whether the search ended within its effort, and the model if there is one. This is MaxSAT by
        resolution of cores: each core costs one, and is replaced by literals that allow for that one.
        """
        wishes = dict.fromkeys(-literal for literal in costly)
        cores: list[list[int]] = []
        cost = 0
        while cost < below:
            answer = self.solve([*fixed, *wishes], effort)
            if answer is None:
                return False, None
            if answer and not cores:
                return True, self.model()
            if answer:
                # Disjoint cores are gathered first and relaxed together, which keeps each of them small.
                for found in cores:
                    wishes |= dict.fromkeys(self._allow_one_failure(found))
                cores = []
                continue
            found = [literal for literal in self.core() if literal in wishes]
            if not found:
                break
            for literal in found:
                del wishes[literal]
            cores.append(found)
            cost += 1
        return True, None

    def _allow_one_failure(self, wishes: Sequence[int]) -> list[int]:
        """New wishes, of which one fewer fails than of the old, if any fails."""
        relaxed, all_earlier = [], wishes[0]
        for wish in wishes[1:]:
            relaxed.append(fresh := self.new_variable())
            self.add((-fresh, wish, all_earlier))
            all_earlier = self.all_of((all_earlier, wish))
        return relaxed
