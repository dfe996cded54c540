"""Relay logic for any layout, in two styles that the product was not written for. It follows the generated table."""

import re

import stellwerk


def plain(name):
    return re.sub(r"\W", "_", name)


def series(terms):
    return " * ".join(dict.fromkeys(terms)) or "true"


def parallel(terms):
    return " + ".join(dict.fromkeys(terms)) or "false"


class Design:
    def __init__(self, layout_text):
        self.text = layout_text
        self.station = stellwerk.loads(layout_text)
        self.routes = {f"R{n}": route for n, route in enumerate(stellwerk.routes(self.station, generate=True).routes)}
        self.names = {route.name: name for name, route in self.routes.items()}
        layout = self.station.layout
        self.lead = {piece: group[0] for group in layout.coupled for piece in group}
        self.section_of = {piece: name for name, section in layout.sections.items() for piece in section.pieces}
        self.drives = [n for n, piece in layout.pieces.items() if piece.positions and self.lead.get(n, n) == n]

    def settings(self, route):
        pieces = self.station.layout.pieces
        return [(plain(self.lead.get(p, p)), "NR"[pieces[p].positions.index(at)]) for p, at in route.settings]

    def sections_of(self, drive):
        return [plain(s) for piece, s in self.section_of.items() if self.lead.get(piece, piece) == drive]

    def conflicts(self, route):
        return [self.names[other] for other in route.conflicts]

    def wiring(self):
        yield self.text
        yield "wire every section: clear *_T"
        yield "wire every points: call normal *_NW, call reverse *_RW, free *_L"
        yield "wire every points: detect normal *_NK, detect reverse *_RK"
        yield "wire every signal: clear *_H"
        yield f"buttons {' '.join(f'{name}_PB {name}_X' for name in self.routes)}"
        for name, signal in self.station.layout.signals.items():
            routes = parallel(f"{n}_G" for n, route in self.routes.items() if route.entry == name)
            yield f"{plain(name)}_H = {routes if signal.into else series(f'{plain(s)}_H' for s in signal.repeats)}"

    def points(self, holding):
        for drive in self.drives:
            name = plain(drive)
            users = {n: dict(self.settings(r))[name] for n, r in self.routes.items() if name in dict(self.settings(r))}
            yield f"{name}_L = {series([*(f'{s}_T' for s in self.sections_of(drive)), *map(holding, users)])}"
            for way, other in ("NR", "RN"):
                asking = parallel(f"{n}_ASK" for n, at in users.items() if at == way)
                yield f"{name}_{way}W = ({asking}) * {name}_L + {name}_{way}W * !{name}_{other}W"


def whole_route_logic(layout_text):
    """As a small computer might do it: a route stays locked until it is cancelled, clear, and its time has run out."""
    design = Design(layout_text)
    lines = [*design.wiring(), *design.points(lambda name: f"!{name}_SET")]
    for name, route in design.routes.items():
        clear = series(f"{plain(section)}_T" for section in route.sections)
        lying = series(f"{p}_{at}K * !{p}_{'NR'[at == 'N']}W" for p, at in design.settings(route))
        others = series(f"!{other}_SET * !{other}_PB" for other in design.conflicts(route))
        locked = series(f"!{points}_L" for points, _ in design.settings(route))
        lines += [
            f"{name}_ASK = {name}_PB * {others}",
            f"{name}_SET = {name}_PB * {others} * {clear} * {lying} + {name}_SET * !{name}_TE + {name}_ON + {name}_G",
            f"{name}_ON = ({name}_PB * !{name}_TE + {name}_ON) * {name}_SET * !{name}_X * {clear}",
            f"{name}_G = {name}_ON * {name}_SET * {locked} * {lying} * {clear}"
            f" * {series(f'!{other}_SET' for other in design.conflicts(route))}",
            f"{name}_TE after 90 s = {name}_SET * !{name}_ON * !{name}_G * !{name}_PB * {clear}",
        ]
    return "\n".join(lines) + "\n"


def sectional_logic(layout_text):
    """As a relay room might do it: an approach stick for each route, and a chain of sticks that a train releases."""
    design = Design(layout_text)
    lines = [*design.wiring(), *design.points(lambda name: f"{name}_FREE")]
    for name, route in design.routes.items():
        sections = [f"{plain(section)}_T" for section in route.sections]
        lying = series(f"{p}_{at}K * !{p}_{'NR'[at == 'N']}W" for p, at in design.settings(route))
        others = series(f"{other}_FREE * !{other}_RR" for other in design.conflicts(route))
        alone = series(f"!{other}_PB" for other in design.conflicts(route))
        locked = series(f"!{points}_L" for points, _ in design.settings(route))
        approach = series(f"{plain(section)}_T" for section in route.approach or ())
        sticks = [f"{name}_AS", *(f"{name}_US{n}" for n in range(len(sections) - (len(sections) > 1)))]
        releasing = sections[: len(sticks) - 1]
        if route.overlap:
            sticks = [*sticks[: len(sections)], f"{name}_OS"]
            releasing = [*sections[:-1], f"{sections[-1]} + {name}_OT"]
            lines.append(f"{name}_OT after 45 s = !{name}_OS * !{sections[-1]} * {sticks[-2]}")
        lines += [
            f"{name}_ASK = {name}_PB * {others} * {alone}",
            f"{name}_RR = ({name}_PB * {others} * {alone} * {lying} + {name}_RR) * !{name}_X * {sections[0]}",
            f"{name}_AS = ({name}_AS + {approach} + !{sections[0]} + {name}_TE) * !{name}_RR * !{name}_G",
            f"{name}_TE after 2 min = !{name}_AS * !{name}_RR * !{name}_G",
            *(f"{b} = ({b} + {track}) * {a}" for a, b, track in zip(sticks, sticks[1:], releasing, strict=False)),
            f"{name}_FREE = {series(sticks)}",
            f"{name}_G = {name}_RR * !{name}_AS * !{sticks[-1]} * !{name}_FREE * {locked} * {lying}"
            f" * {series([*sections, *(f'{plain(s)}_T' for s in route.overlap)])} * {others}",
        ]
    return "\n".join(lines) + "\n"
