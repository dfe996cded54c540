"""Track circuits: what the interlocking sees of the trains."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from stellwerk.apparatus.track.detector_errors import DetectorErrors
from stellwerk.apparatus.track.railway import Railway
from stellwerk.machine.transition_system import Action, Effect, Lock, Notice
from stellwerk.model.layout import Port, Section

FAULTS_STAY = "faults-stay", "A broken wire or a failed track circuit stays faulty until it is repaired."


def add_fault(railway: Railway, fault: int, name: str, happens: str, verb: str, healing: list[Effect]) -> Action:
    """It may come at any moment. A repair takes care to release nothing; a fault that heals looks like a train."""
    builder, refusal = railway.builder, f"that cannot happen to {name}"
    onset = Action("fault", happens, ((verb, name),), (-fault,), [], [Effect(fault)], refusal, "it is at fault already")
    builder.action(onset)
    mendings: list[tuple[str, str, str, list[Effect]]] = [("lineman", f"repairs {name}", "repair", [])]
    if not builder.assumes(*FAULTS_STAY):
        mendings.append(("fault", f"at {name} heals by itself", "heal", healing))
    for actor, text, word, effects in mendings:
        builder.action(
            Action(
                actor, text, ((word, name),), (fault,), [], [Effect(-fault), *effects], refusal, "it is not at fault"
            )
        )
    return onset


def add_gap(
    railway: Railway,
    what: str,
    name: str,
    loaded: int,
    ports: list[Port],
    going_free: Sequence[Effect],
    gap: int = 0,
    loading: Sequence[Effect] = (),
) -> int:
    """A detector that is too short can be free under a train, until the train moves on. `gap` is true while it is."""
    builder, gap = railway.builder, gap or railway.builder.variable(f"{what} between two axles")
    refusal = f"{what} cannot go free under a train"
    text = f"stands with its axles on both sides of {what}, which goes free"
    effects = [Effect(gap), *going_free]
    builder.action(
        Action("train", text, (("straddle", name),), (loaded, -gap), [], effects, refusal, "no axle is on it")
    )
    text = f"puts its next axle on {what}"
    builder.action(Action("train", text, (("straddle", name),), (gap,), [], [Effect(-gap), *loading]))
    for port in ports:
        railway.controls.on_entry[port].append(Effect(-gap))
        railway.controls.on_freeing[port].append(Effect(-gap))
    return gap


@dataclass(slots=True)
class Report:
    """What the interlocking does on hearing it, and the alarms that it may raise."""

    effects: list[Effect] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)


@dataclass(slots=True)
class TrackCircuit:
    """All that the interlocking knows of a section, and does with it.

    `seen` is what the detector last reported. It `shows_occupied` also while it is known to have `failed`.
    Its train is `missing` if it has vanished; that is 0 where a train could always have left unseen.
    If the interlocking knows that the train here has `left_behind` the section that it came from, that is not 0.
    """

    seen: int
    failed: int
    shows_occupied: int
    missing: int = 0
    left_behind: int = 0
    occupied: Report = field(default_factory=Report)
    clear: Report = field(default_factory=Report)
    failure: Report = field(default_factory=Report)


class TrackCircuits:
    """The interlocking's side. In a proof the trains make the reports, and in the controller its client does."""

    def __init__(self, railway: Railway) -> None:
        self._railway = railway
        self._locks: dict[str, list[Lock]] = {}
        self.errors = DetectorErrors(railway)
        sections = railway.layout.sections
        self.of = {name: self._add(section) for name, section in sections.items() if section.detected}
        self.shows_occupied = {name: circuit.shows_occupied for name, circuit in self.of.items()}
        for name, circuit in self.of.items():
            if all(self._is_watched(railway.topology.joints[port]) for port in self.ways_in(name)):
                circuit.missing = railway.builder.variable(f"a train has vanished from {name}")

    def lock(self, section: str) -> list[Lock]:
        """Refuses while the section shows occupied, or its train has vanished. An undetected one never does."""
        if section not in self._locks:
            self._locks[section] = self._new_locks(section) if section in self.of else []
        return self._locks[section].copy()

    def _new_locks(self, section: str) -> list[Lock]:
        location = self._railway.layout.sections[section].location
        occupied = Lock(
            (self.shows_occupied[section],), f"section {section}", f"section {section} is occupied", location
        )
        return [occupied, *self.missing_lock(section)]

    def missing_lock(self, section: str) -> list[Lock]:
        if section not in self.of or not self.of[section].missing:
            return []
        reason = f"a train has vanished from section {section}, which needs 'acknowledge {section}'"
        return [
            Lock(
                (self.of[section].missing,),
                f"section {section}",
                reason,
                self._railway.layout.sections[section].location,
            )
        ]

    def accounting_for(self, sections: Iterable[str]) -> list[Effect]:
        """The staff have made sure that no train is lost in these sections."""
        return [Effect(-self.of[name].missing) for name in sections if name in self.of and self.of[name].missing]

    def ways_in(self, section: str) -> list[Port]:
        railway = self._railway
        pieces = railway.layout.sections[section].pieces
        ports = (port for piece in pieces for port in railway.occupancy.ports(piece))
        return [port for port in ports if railway.topology.joints[port].piece not in pieces]

    def add_failures(self) -> None:
        """Call it once the interlocking has said what it does with each report."""
        for name, circuit in self.of.items():
            like_a_train = [
                Effect(e.literal, tuple(x for x in e.when if x != -circuit.failed)) if -circuit.failed in e.when else e
                for e in circuit.occupied.effects
            ]
            onset = add_fault(
                self._railway, circuit.failed, name, f"makes section {name} show occupied", "fail", like_a_train
            )
            onset.effects += circuit.failure.effects
            onset.notices = circuit.failure.notices

    def _is_watched(self, beyond: Port) -> bool:
        topology = self._railway.topology
        if end := topology.layout.ends.get(beyond.piece):
            return not end.is_open and topology.joints[beyond] not in topology.posts
        return topology.section_of[beyond.piece] in self.of

    def _add(self, section: Section) -> TrackCircuit:
        builder, name = self._railway.builder, section.name
        failed, seen = builder.variable(f"section {name} failed"), self.errors.seen(section)
        shows_occupied = builder.gate([*builder.machine.gates.get(seen, [(seen,)]), (failed,)])
        builder.reading("section", name, shows_occupied, "occupied", "clear")
        return TrackCircuit(seen, failed, shows_occupied)
