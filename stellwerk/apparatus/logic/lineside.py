"""What the logic works beside the track: points, train stops and signals. Points and stops take time to move."""

from stellwerk.apparatus.logic.relay_room import RelayRoom
from stellwerk.machine.transition_system import Action, Command, Cube, Effect, Notice
from stellwerk.model.layout import TWO_POSITIONS, Layout
from stellwerk.model.relay_logic import Contact, PointsWiring, TrainStop
from stellwerk.model.route_rows import Setting


class Lineside:
    """`detected` has a literal for each position of each piece. A signal shows `proceed` with any aspect."""

    def __init__(self, room: RelayRoom, layout: Layout) -> None:
        self._room = room
        self._layout = layout
        builder, logic = room.builder, room.logic
        self.points_of = {piece: points for points in logic.points for piece in points.pieces}
        self.detected: dict[Setting, int] = {}
        self.arriving: dict[tuple[str, int], int] = {}
        """The action that ends a throw, by the drive's name and the number of the position."""
        for points in logic.points:
            self._add_points(points)
        for stop in logic.stops:
            self._add_stop(stop)
        self.proceed = {
            signal.signal: builder.any_of(room.closed(aspect) for aspect in (signal.clear, signal.call_on) if aspect)
            for signal in logic.signals
        }
        for name in layout.signals:
            builder.reading("signal", name, self.proceed.get(name) or builder.gate([]), "clear", "danger")
        for signal in logic.signals:
            if signal.call_on:
                builder.reading("call-on", signal.signal, room.closed(signal.call_on), "shown", "dark")

    def title(self, points: PointsWiring) -> str:
        return f"{self._layout.pieces[points.pieces[0]].kind} {points.name}"

    def free(self, piece: str) -> int:
        """0 if the logic has no contact that tells."""
        points = self.points_of.get(piece)
        return self._room.closed(points.free) if points and points.free else 0

    def add_readings(self) -> None:
        """Without trains, the points lie as they are detected."""
        builder = self._room.builder
        for piece in self.points_of:
            states = {at: self.detected[piece, at] for at in self._layout.pieces[piece].positions}
            states["moving"] = -builder.any_of(states.values())
            states |= {"locked": -free, "free": free} if (free := self.free(piece)) else {}
            builder.machine.readings["points", piece] = states
        for wiring in self._room.logic.crossings:
            builder.reading("crossing", wiring.crossing, self._room.closed(wiring.closed), "closed", "open")

    def add_notices(self) -> None:
        """A simulation tells of what the hidden actions do beside the track."""
        room, told = self._room, list[tuple[Contact, str, str]]()
        for signal in room.logic.signals:
            told.append((signal.clear, f"signal {signal.signal} clears", f"signal {signal.signal} goes to danger"))
            if signal.call_on:
                told.append(
                    (
                        signal.call_on,
                        f"signal {signal.signal} shows call-on",
                        f"the call-on of {signal.signal} goes out",
                    )
                )
        told += [
            (Contact(name), "", f"{self.title(p)}: the throw begins") for p in room.logic.points for name in p.detection
        ]
        for contact, closing, opening in told:
            texts = (closing, opening) if contact.is_front else (opening, closing)
            for actions, text in zip((room.picking, room.dropping), texts, strict=True):
                if text and contact.relay in actions:
                    action = room.builder.machine.actions[actions[contact.relay]]
                    action.notices = [*action.notices, Notice((), text)]

    def _add_points(self, points: PointsWiring) -> None:
        room, pieces = self._room, self._layout.pieces
        calls, command = [room.closed(call) for call in points.calls], ("arrive", points.name)
        arrivals = self._add_stroke(
            points.detection, calls, "detector", f"shows {self.title(points)}", TWO_POSITIONS, command
        )
        for number, (name, index) in enumerate(zip(points.detection, arrivals, strict=True)):
            self.arriving[points.name, number] = index
            self.detected |= {(piece, pieces[piece].positions[number]): room.up[name] for piece in points.pieces}

    def _add_stop(self, stop: TrainStop) -> None:
        drive = self._room.up.get(stop.drive) or self._room.builder.gate([])
        ends, text = (stop.tripping, stop.cleared), f"of signal {stop.signal} goes"
        self._add_stroke(ends, [-drive, drive], "train stop", text, ("up", "down"), ("arm", stop.signal))

    def _add_stroke(
        self, ends: tuple[str, str], calls: list[int], actor: str, text: str, words: tuple[str, ...], command: Command
    ) -> list[int]:
        """It leaves one end as soon as it is called to the other. It may arrive while nothing calls it away."""
        room, builder = self._room, self._room.builder
        detected, arrivals = [room.up[name] for name in ends], []
        builder.machine.initially_true.add(detected[0])
        builder.guess(detected)
        for name, literal, away, word in zip(ends, detected, calls[::-1], words, strict=True):
            room.follows(name, -literal, (away,))
            when: Cube = (-detected[0], -detected[1], -away)
            refusal, otherwise = f"{name} cannot pick", "no such move is under way"
            action = Action(
                actor, f"{text} {word}", ((*command, word),), when, [], [Effect(literal)], refusal, otherwise
            )
            action.automatic = True
            arrivals.append(builder.action(action))
        return arrivals
