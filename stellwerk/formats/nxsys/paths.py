"""The PATH forms of a layout: joints, bends and switches, and the straight segments between them."""

from dataclasses import dataclass, field

from stellwerk.formats.nxsys.forms import Form
from stellwerk.model.diagnostics import Location, input_error

LEGS = {"STEM": "toe", "NORMAL": "normal", "REVERSE": "reverse"}


@dataclass(slots=True, eq=False)
class Node:
    """An insulated joint has a `number`, and so has a switch, which also has a `name`. A mere bend has neither."""

    place: tuple[int, int]
    location: Location
    number: int | None = None
    name: str = ""
    segments: dict[str, "Segment"] = field(default_factory=dict)
    """By the leg of a switch, and otherwise by "before" and "after"."""


@dataclass(slots=True, eq=False)
class Segment:
    ends: tuple[tuple[Node, str], tuple[Node, str]]
    circuit: int
    location: Location

    def far_end(self, node: Node, leg: str) -> tuple[Node, str]:
        return self.ends[self.ends[0] == (node, leg)]


class Paths:
    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self.segments: list[Segment] = []
        self.switches: dict[str, Node] = {}
        self.scenery: list[Location] = []
        """Paths with no track circuit and no switch, which draw platforms and the like."""

    def read(self, path: Form, signalled: set[int]) -> None:
        if not any(_is_track(step, signalled) for step in path.rest):
            self.scenery.append(path.location)
            return
        last: tuple[Node, str] | None = None
        circuit = 0
        for step in path.rest:
            if step.head == "TC":
                circuit = _numbers(step, step.rest, 1)[0]
                continue
            node, arrives, leaves = self._node(step, last[0].place[1] if last else 0, last is None)
            if last:
                self.segments.append(segment := Segment((last, (node, arrives)), circuit, step.location))
                for end, leg in segment.ends:
                    if end.segments.setdefault(leg, segment) is not segment:
                        cause = f"the {leg} leg of switch {end.name} is joined twice"
                        raise input_error("layout", cause, "mend it in TLEdit", step.location, end.location)
            last = node, leaves

    def require_whole_switches(self) -> None:
        for node in self.switches.values():
            if missing := [word for word, leg in LEGS.items() if leg not in node.segments]:
                cause = f"switch {node.name} has no track at its {missing[0]} leg"
                raise input_error("layout", cause, "add the path that leads there", node.location)

    def _node(self, step: Form, y: int, is_first: bool) -> tuple[Node, str, str]:
        """With the leg by which the path arrives there, and the one by which it leaves."""
        if step.head == "SWITCH":
            node, leg = self._switch(step, y)
            return node, leg, leg if is_first else "normal" if leg == "toe" else "toe"
        if step.head == "IJ":
            number, *place = _numbers(step, step.rest, 2)
            node = Node((place[0], (*place, y)[1]), step.location, number)
        elif step.number is not None or (step.items and step.items[0].number is not None):
            place = _numbers(step, step.items or (step,), 1)
            node = Node((place[0], (*place, y)[1]), step.location)
        else:
            raise step.error(f"{step} does not belong in a path", "write IJ, TC, SWITCH or a pair of coordinates")
        self.nodes.append(node)
        return node, "before", "after"

    def _switch(self, step: Form, y: int) -> tuple[Node, str]:
        words = [item.word for item in step.rest[:3]]
        if len(words) < 3 or words[0] not in LEGS or step.rest[1].number is None or words[2] not in ("A", "B", "0"):
            raise step.error("this switch is not complete", "write, for example, (SWITCH STEM 23 A 439 200)")
        name = f"{step.rest[1].number}{words[2].strip('0')}"
        if name not in self.switches:
            place = _numbers(step, step.rest[3:], 1)
            self.switches[name] = Node((place[0], (*place, y)[1]), step.location, step.rest[1].number, name)
        return self.switches[name], LEGS[words[0]]


def _is_track(step: Form, signalled: set[int]) -> bool:
    return step.head in ("TC", "SWITCH") or (step.head == "IJ" and bool(step.rest) and step.rest[0].number in signalled)


def _numbers(form: Form, items: tuple[Form, ...], least: int) -> list[int]:
    numbers = [number for item in items if (number := item.number) is not None]
    if len(numbers) < least:
        raise form.error(f"{form} lacks a number", "save the layout again in TLEdit")
    return numbers
