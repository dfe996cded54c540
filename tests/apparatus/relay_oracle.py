"""Every state of the junction's logic, in every order of its relays. It shares no code with the product."""

import re

SECTIONS = ("WestT", "1T", "NorthT", "SouthT")
BUTTONS = ("N", "R", "AP", "BP", "X")
ROADS = {"A": (("NK", "NorthT"), ("RK", "SouthT")), "B": (("NK", "WestT"),)}
IN_REAR = {"A": "WestT", "B": "NorthT"}


class Oracle:
    """A state is the set of names that are up. Those of the watches begin with a dot."""

    def __init__(self, circuits):
        self.coils = {name: eval(f"lambda up: {as_python(circuit)}") for name, circuit in circuits.items()}
        self.reached, self.rests = set(), {}

    def changing(self, up):
        due = [name for name, coil in self.coils.items() if coil(up) != (name in up)]
        return due + [detected for detected, away in (("NK", "RW"), ("RK", "NW")) if {detected, away} <= up]

    def at_rest_after(self, start):
        if start not in self.rests:
            seen, waiting, found = {start}, [start], []
            for up in waiting:
                following = [up ^ {name} for name in self.changing(up)]
                found += [up] * (not following)
                waiting += [state for state in following if state not in seen]
                seen.update(following)
            self.rests[start] = found
        return self.rests[start]

    def explore(self, start):
        """Gives the names of the properties whose situation arises."""
        waiting, seen = [start], {start}
        for up in waiting:
            up |= set(watches_begun(up))
            self.reached.update(situations(up))
            for state in (rest for moved in moves(up) for rest in self.at_rest_after(moved)):
                if state not in seen:
                    seen.add(state)
                    waiting.append(state)
        return self.reached


def as_python(circuit):
    words = {"*": "and", "+": "or", "!": "not", "(": "(", ")": ")", "true": "True", "false": "False"}
    return " ".join(words.get(token) or f"({token!r} in up)" for token in re.findall(r"\w+|\S", circuit))


def moves(up):
    for button in BUTTONS:
        if button in up or {"N": "R", "R": "N"}.get(button) not in up:
            yield up ^ {button}
    for section in SECTIONS:
        ending = "cleared" if section not in up else "occupied"
        yield frozenset(name for name in up ^ {section} if f"{section} {ending}" not in name)
    for detected, away in (("NK", "RW"), ("RK", "NW")):
        if up.isdisjoint(("NK", "RK", away)):
            yield up | {detected}


def watches_begun(up):
    """Each has what it is about, the position that it guards, and what ends it."""
    for detected in ("NK", "RK"):
        if detected in up and "1T" not in up:
            yield f".occupied,{detected},1T cleared"
    for signal, roads in ROADS.items():
        for detected, beyond in roads:
            if {f"{signal}H", detected, "1T", beyond} <= up and IN_REAR[signal] not in up:
                yield f".{signal},{detected},{IN_REAR[signal]} cleared 1T occupied {beyond} occupied"


def situations(up):
    for signal, roads in ROADS.items():
        if f"{signal}H" in up:
            yield f"signal {signal} can clear"
            if "L" in up or all(detected not in up for detected, _ in roads):
                yield f"signal {signal} is clear only for a locked route"
            if any(detected in up and not {"1T", beyond} <= up for detected, beyond in roads):
                yield f"signal {signal} is clear only for clear track"
    if {"AH", "BH", "NK"} <= up:
        yield "signals A and B are never clear over the same track"
    for about, detected, _ in (name[1:].split(",") for name in up if name.startswith(".")):
        if about == "occupied" and detected not in up:
            yield "points 1 cannot be thrown while occupied"
        elif about != "occupied" and (detected not in up or (detected == "NK" and {"A": "BH", "B": "AH"}[about] in up)):
            yield f"approach locking holds for signal {about}"
