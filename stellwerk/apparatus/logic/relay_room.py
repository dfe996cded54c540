"""The relays as variables, and the hidden actions by which each follows its circuit."""

from collections.abc import Iterable

from stellwerk.machine.builder import Builder
from stellwerk.machine.transition_system import Action, Cube, Effect, Lock
from stellwerk.model.relay_logic import Circuit, Contact, Relay, RelayLogic, contacts_of

TIMING = (
    "relays-settle",
    "Inputs change one at a time, and the relays settle before the next change. They may act in any order.",
)


class RelayRoom:
    """`up` has the literal of each name. `given` are those whose variables belong to other apparatus."""

    def __init__(self, builder: Builder, logic: RelayLogic, given: dict[str, int]) -> None:
        self.builder = builder
        self.logic = logic
        self.relays = {relay.name: relay for relay in logic.relays}
        self.reads = {relay.name: {contact.relay for contact in contacts_of(relay.circuit)} for relay in logic.relays}
        self.up = dict(given)
        self.picking: dict[str, int] = {}
        self.dropping: dict[str, int] = {}
        self._due: list[Cube] = []
        knocked = (name for signal in logic.signals for name in signal.cancel)
        keyed = (call.relay for points in logic.points if points.is_keyed_directly for call in points.calls)
        for name in (*logic.inputs(), *self.relays, *logic.starts_up, *logic.start_pulses, *knocked, *keyed):
            if name not in self.up:
                self.up[name] = builder.variable(f"relay {name} up", name in logic.starts_up)
        self.coil = {relay.name: self.closed(relay.circuit) for relay in logic.relays}
        for name, literal in self.up.items():
            builder.reading("relay", name, literal, "up", "down")
        for relay in logic.relays:
            self._add_actions(relay)
        builder.takes_for_granted(*TIMING)

    def read_by(self, names: Iterable[str], depth: int) -> set[str]:
        """The names themselves, and those that their circuits read through at most so many relays."""
        read = set(names)
        for _ in range(depth):
            read = read.union(*(self.reads.get(name, ()) for name in read))
        return read

    def closed(self, circuit: Circuit) -> int:
        """The literal that holds while current can pass."""
        if isinstance(circuit, Contact):
            literal = self.up.get(circuit.relay) or self.builder.gate([])
            return literal if circuit.is_front else -literal
        if circuit.in_series:
            return self.builder.gate([tuple(map(self.closed, circuit.parts))])
        return self.builder.gate(self._branch(part) for part in circuit.parts)

    def _branch(self, circuit: Circuit) -> Cube:
        if isinstance(circuit, Contact) or not circuit.in_series:
            return (self.closed(circuit),)
        return tuple(map(self.closed, circuit.parts))

    def follows(self, name: str, literal: int, when: Cube) -> None:
        """As part of the settling, the relay picks or drops when the cube holds."""
        is_up = literal == self.up[name]
        (self.picking if is_up else self.dropping)[name] = self.settles_to(name, literal, when, is_up)

    def settles_to(self, name: str, literal: int, when: Cube, is_up: bool = False) -> int:
        """The hidden action that makes the literal true when the cube holds."""
        verb, is_due = "pick" if is_up else "drop", (-literal, *when)
        self._due.append(is_due)
        action = Action("relay", f"{name} {verb}s", ((verb, name),), is_due, [], [Effect(literal)])
        action.automatic = action.hidden = True
        action.refusal, action.otherwise = f"relay {name} cannot {verb}", "its circuit does not call for that"
        return self.builder.action(action)

    def _add_actions(self, relay: Relay) -> None:
        name, up, coil = relay.name, self.up[relay.name], self.coil[relay.name]
        if relay.delay is None:
            self.follows(name, up, (coil,))
        else:
            text, refusal = f"{name} runs out after {relay.delay:g} s", f"timer {name} cannot run out"
            self.picking[name] = self.builder.action(
                Action("timer", text, (("expire", name),), (-up, coil), [], [Effect(up)], refusal, "it is not running")
            )
            self.builder.reading("timer", name, self.builder.gate([(-up, coil)]), "running", "stopped")
        self.follows(name, -up, (-coil,))

    def define_rest(self) -> None:
        """Call it once every hidden action that needs no rest is there."""
        machine = self.builder.machine
        none_due = tuple(-self.builder.gate([cube]) for cube in self._due)
        machine.at_rest = self.builder.variable("")
        machine.gates[machine.at_rest] = (none_due,)

    def make_wait_for_rest(self, actions: Iterable[Action]) -> None:
        lock = Lock((-self.builder.machine.at_rest,), "relays", "the relays have not settled")
        for action in actions:
            if not action.hidden:
                action.locks = [*action.locks, lock]
