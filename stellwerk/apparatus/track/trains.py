"""How trains run: a head goes where the points lie, and a tail follows at any distance."""

from stellwerk.apparatus.track.call_on import add_joining, on_sight_locks
from stellwerk.apparatus.track.hazards import Hazards
from stellwerk.apparatus.track.move_classes import ON_SIGHT
from stellwerk.apparatus.track.occupancy import OverrunState, TrainVariables
from stellwerk.apparatus.track.railway import Railway
from stellwerk.machine.transition_system import Action, Command, Cube, Effect, Lock
from stellwerk.model.layout import Port
from stellwerk.model.topology import Passage
from stellwerk.model.wording import listing

_OBEYED = (
    "signals-obeyed",
    "No train or shunting move passes a signal at danger, except for the overruns that the file names.",
)
_ONE_TRAIN = "one-train-per-signal", "Only one train passes a signal each time that it is cleared."
LINE_BLOCK = (
    "line-block",
    "A line block protects each open end. No train leaves towards another, and none is sent in on track "
    "that is occupied or that has a route set out over it.",
)
_SHORT = "A train that overruns a signal never gets wholly past it."

_Start = tuple[str, Cube, list[Lock], list[Effect]]
"""One way to set out over a joint: its words, condition, locks and effects."""


class Trains:
    def __init__(self, railway: Railway, hazards: Hazards) -> None:
        self._railway = railway
        self._hazards = hazards
        self.advancing: dict[tuple[Passage, str], int] = {}
        """The action that takes a head into a passage, by the signal that it passes there, if any."""
        self.passing: dict[str, range] = {}
        """Every action that takes a head past the signal, whatever comes of it."""
        occupancy, topology = railway.occupancy, railway.topology
        actions = railway.builder.machine.actions
        self._arming: dict[Port, list[Effect]] = {}
        self._moving = {
            slide.body.head[port]: moving
            for slide in occupancy.slides.values()
            for port, moving in slide.moving.items()
        }
        for post, slide in occupancy.slides.items():
            for passage in topology.arrivals_at(post):
                when = (*railway.points.lying([passage]), *railway.classes.not_shunting(post))
                self._arming.setdefault(passage.entry, []).append(Effect(slide.rolling, when))
                self._arming[passage.entry] += [
                    Effect(-moving, (*when, -slide.rolling))
                    for port, moving in slide.moving.items()
                    if moving != slide.body.head[port]
                ]
                # A train that overran earlier has come to a stand by the time that a shunting move follows it.
                for literal in railway.classes.not_shunting(post):
                    self._arming[passage.entry].append(
                        Effect(-slide.rolling, (*railway.points.lying([passage]), -literal))
                    )
        self._entry_runs = topology.entry_runs()
        for port in occupancy.running.span:
            for signal, start in self._starts(port).items():
                first = len(actions)
                self._add_advances(port, occupancy.running, start, signal)
                self.passing[signal] = range(first, len(actions))
            self._add_tail(port, occupancy.running.span[port], [])
            if no_entry_locks(railway, port):
                for variable in (
                    occupancy.running.span[port],
                    *railway.authorities.committed_at(topology.joints[port]),
                ):
                    railway.builder.guess([variable])
        for post, slide in occupancy.slides.items():
            self._add_overrun(post, slide)

    def _starts(self, port: Port) -> dict[str, _Start]:
        railway, occupancy = self._railway, self._railway.occupancy
        head, beyond = occupancy.running.head.get(port), railway.topology.joints[port]
        when: Cube = (head,) if head else ()
        effects = [Effect(-head)] if head else []
        words = (
            ""
            if head
            else f"comes from {railway.title(port.piece)}, "
            if beyond in railway.topology.posts
            else f"comes from {railway.title(port.piece)} and "
        )
        barred = no_entry_locks(railway, port)
        if beyond in railway.topology.posts:
            return self._passings(beyond, (words, when, barred, effects))
        if head or barred:
            return {"": (words, when, barred, effects)}
        run, locks = self._entry_runs[port.piece], []
        if railway.builder.assumes(*LINE_BLOCK):
            for piece in [passage.piece for passage in run] or [beyond.piece]:
                locks += [
                    lock._replace(name=LINE_BLOCK[0], assumption=LINE_BLOCK[0]) for lock in in_use(railway, piece)
                ]
        return {"": (words, when, locks, [Effect(railway.authorities.due[passage]) for passage in run[1:]])}

    def _passings(self, post: Port, start: _Start) -> dict[str, _Start]:
        railway, builder, controls = self._railway, self._railway.builder, self._railway.controls
        words, when, barred, effects = start
        effects = effects + [Effect(-seen) for seen in railway.authorities.committed_at(post)]
        effects += [Effect(-authority.given) for authority in railway.authorities.at[post]]
        effects += [Effect(-slide.rolling) for slide in [railway.occupancy.slides.get(post)] if slide]
        arms = railway.topology.posts[post]
        names = listing((arm.name for arm in arms), "and")
        at_danger = f"signals {names} are at danger" if arms[1:] else f"signal {names} is at danger"
        starts = {}
        for arm in arms:
            seen, clear = railway.occupancy.committed[arm.name], controls.clear.get(arm.name) or builder.gate([])
            locks = [
                *barred,
                Lock((-clear, -seen), f"signal {arm.name}", at_danger, arm.location),
                *repeat_locks(railway, arm.name, (-seen,)),
            ]
            starts[arm.name] = f"{words}passes {arm.name} and ", when, locks, effects
        if not builder.assumes(*_OBEYED):
            starts[""] = f"{words}passes {names} at danger and ", when, barred, effects
        return starts

    def _add_advances(
        self, port: Port, body: TrainVariables, start: _Start, signal: str, overrunning: str = ""
    ) -> None:
        """Every outcome of crossing the joint: on by a way that is set, through points that are not, or a collision."""
        railway, occupancy = self._railway, self._railway.occupancy
        words, when, locks, effects = start
        entry, is_outside = railway.topology.joints[port], port.piece in railway.layout.ends
        command: Command = (
            ("overrun", overrunning) if overrunning else ("enter" if is_outside else "advance", port.piece)
        )
        if overrunning and port in body.head:
            command = ("advance", port.piece)

        refusal = f"no train can go on from {railway.title(port.piece)}"
        otherwise = "no head is there, or it stands at the end of its way"
        commands = (command, (*command, "to", entry.piece))

        def add(text: str, also: Cube, more: list[Effect]) -> int:
            return railway.builder.action(
                Action("train", words + text, commands, when + also, list(locks), more, refusal, otherwise)
            )

        effects = [*effects, Effect(body.span[port])]
        if end := railway.layout.ends.get(entry.piece):
            if end.only == "entry":
                index = add(f"runs out at {end.title}, against the direction of traffic", (), [])
                self._hazards.at_end(index, "wrong-direction", f"no train leaves at {end.title}", end)
                return
            index = add(f"runs out at {end.title}", (), effects)
            # Where a signal or the direction of traffic keeps trains outside, the model cannot see them.
            if end.name not in self._entry_runs and not railway.builder.assumes(*LINE_BLOCK):
                self._hazards.at_end(index, "collision", f"no train runs into another beyond {end.title}", end)
            return
        title, occupied = railway.title(entry.piece), occupancy.occupied[entry.piece]
        effects += [Effect(occupied), *railway.controls.on_entry[entry]]
        if not overrunning:
            effects += [*(Effect(-due) for due in railway.authorities.due_from(entry)), *self._arming.get(entry, ())]
        passages = railway.topology.entering[entry]
        for passage in passages:
            index = add(
                f"enters {title}",
                (-occupied, *railway.points.lying([passage])),
                [*effects, *self._arriving(body.head[passage.exit])],
            )
            self._hazards.fouling(index, passage, overrunning)
            if not overrunning:
                self.advancing[passage, signal] = index
                if passage in railway.classes.on_sight and railway.builder.assumes(*ON_SIGHT):
                    add_joining(railway, passage, railway.builder.machine.actions[index])
        is_derailer = railway.layout.pieces[entry.piece].kind == "derailer"
        # To stop an overrun is what a derailer is for.
        if all(passage.position for passage in passages) and not (is_derailer and overrunning):
            wrong = (-occupied, *(-lie for lie in railway.points.lying(passages)))
            if len(passages) < len(railway.layout.pieces[entry.piece].positions):
                going_on = [] if is_derailer else [*effects, *self._arriving(body.head[passages[0].exit])]
                going_on += railway.controls.on_trailing[entry.piece]
                index = add(f"is derailed at {title}" if is_derailer else f"runs through {title}", wrong, going_on)
                self._hazards.run_through(index, entry.piece)
        index = add(f"runs into the train on {title}", (occupied,), [])
        self._hazards.collision(index, entry, overrunning)
        if not overrunning and len(passages) == 1:
            railway.builder.machine.actions[index].locks += on_sight_locks(railway, passages[0])

    def _arriving(self, head: int) -> list[Effect]:
        return [Effect(variable) for variable in self._with_moving(head)]

    def _with_moving(self, head: int) -> Cube:
        moving = self._moving.get(head, head)
        return (head,) if moving == head else (head, moving)

    def _add_tail(self, port: Port, span: int, locks: list[Lock]) -> None:
        railway, piece = self._railway, port.piece
        title, when, effects = railway.title(piece), (span,), [Effect(-span), *railway.controls.on_freeing[port]]
        text = f"draws its tail clear of {title}"
        if piece in railway.layout.pieces:
            spans = railway.occupancy.arriving_spans(piece).items()
            locks = [
                *(Lock((arriving,), behind, f"its tail is still on {behind}") for arriving, behind in spans),
                *locks,
            ]
            effects.append(Effect(-railway.occupancy.occupied[piece]))
        refusal, otherwise = f"no train can clear {title}", "none has its head beyond it"
        railway.builder.action(Action("train", text, (("vacate", piece),), when, locks, effects, refusal, otherwise))

    def _add_overrun(self, post: Port, slide: OverrunState) -> None:
        railway, topology, occupancy = self._railway, self._railway.topology, self._railway.occupancy
        at = railway.trusts("short-overruns", _SHORT)
        keeps_tail = (
            [Lock((), "short-overruns", "it has overrun by less than its length", at, "short-overruns")] if at else []
        )
        for port, span in slide.body.span.items():
            is_first = port == topology.joints[post]
            head = occupancy.running.head[port] if is_first else slide.body.head[port]
            when: Cube = (*self._with_moving(head), slide.rolling)
            effects = [Effect(-variable) for variable in self._with_moving(head)]
            if is_first:
                arms = [arm.name for arm in topology.posts[post]]
                when += tuple(-seen for seen in railway.authorities.committed_at(post))
                when += tuple(-railway.controls.clear[arm] for arm in arms if arm in railway.controls.clear)
                effects += [
                    e for authority in railway.authorities.at[post] for e in railway.authorities.withdrawing(authority)
                ]
            words = f"overruns {slide.signal} and " if is_first else "slides on and "
            self._add_advances(port, slide.body, (words, when, [], effects), "", slide.signal)
            self._add_tail(port, span, keeps_tail)
            entry = topology.joints[port]
            for passage in topology.entering[entry]:
                slid, title = slide.body.head[passage.exit], railway.title(entry.piece)
                back = [Effect(-variable) for variable in (*self._with_moving(slid), span)]
                back += [Effect(head), Effect(-occupancy.occupied[entry.piece])]
                back += [e for e in railway.controls.on_freeing[entry] if e.literal not in railway.controls.vanishing]
                railway.builder.action(
                    Action(
                        "train",
                        f"sets back out of {title}",
                        (("back", entry.piece),),
                        (slid, span, -slide.rolling),
                        effects=back,
                        refusal=f"no train can set back out of {title}",
                        otherwise="none has overrun into it and come to a stand",
                    )
                )


def no_entry_locks(railway: Railway, behind: Port) -> list[Lock]:
    end = railway.layout.ends.get(behind.piece)
    if end is None or end.only != "exit":
        return []
    return [Lock((), end.title, f"{end.title} is 'exit only'", end.location)]


def repeat_locks(railway: Railway, signal: str, unless: Cube = ()) -> list[Lock]:
    """A signal that the train does not put back stays clear behind it."""
    spent = railway.controls.spent.get(signal)
    if spent and railway.builder.assumes(*_ONE_TRAIN):
        return [
            Lock(
                (spent, *unless),
                _ONE_TRAIN[0],
                f"a train has passed {signal} since it was cleared",
                assumption=_ONE_TRAIN[0],
            )
        ]
    return []


def in_use(railway: Railway, piece: str) -> list[Lock]:
    """Why no train may be put on the piece."""
    title, occupancy = railway.title(piece), railway.occupancy
    return [
        Lock((occupancy.occupied[piece],), title, f"{title} is occupied"),
        Lock((railway.controls.held[piece],), title, f"a route is locked over {title}"),
        Lock((occupancy.coming(piece),), title, f"a train is running to {title}"),
    ]
