"""Gates as Python functions. A machine that settles asks for its gates far more often than any other."""

from collections import Counter
from collections.abc import Callable

from stellwerk.machine.transition_system import Cube, Machine

_DEEPEST_INLINED = 20


class CompiledGates(dict[int, Callable[[bytearray], object]]):
    """Each is compiled when it is first asked for. The source is made of numbers alone, and holds no user's text."""

    def __init__(self, machine: Machine) -> None:
        self._gates = machine.gates
        self._uses = Counter(abs(literal) for cubes in machine.gates.values() for cube in cubes for literal in cube)

    @classmethod
    def of(cls, machine: Machine) -> "CompiledGates":
        if "compiled" not in machine.derived:
            machine.derived["compiled"] = cls(machine)
        compiled: CompiledGates = machine.derived["compiled"]
        return compiled

    def __missing__(self, gate: int) -> Callable[[bytearray], object]:
        self[gate] = eval(f"lambda v: {self._either(self._gates[gate], 0)}", {"g": self})
        return self[gate]

    def _either(self, cubes: tuple[Cube, ...], depth: int) -> str:
        return " or ".join(" and ".join(self._term(x, depth) for x in cube) or "1" for cube in cubes) or "0"

    def _term(self, literal: int, depth: int) -> str:
        if (cubes := self._gates.get(abs(literal))) is None:
            return f"v[{literal:d}]"
        is_inlined = self._uses[abs(literal)] <= 1 and depth < _DEEPEST_INLINED
        term = f"({self._either(cubes, depth + 1)})" if is_inlined else f"g[{abs(literal):d}](v)"
        return term if literal > 0 else f"not {term}"
