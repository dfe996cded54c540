"""Route setting from a control table: the routes, their signals and their points."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from stellwerk.apparatus.route_setting.cancelling import add_cancelling
from stellwerk.apparatus.route_setting.level_crossings import add_level_crossings, closing_for
from stellwerk.apparatus.route_setting.route_locking import RouteLock, RouteLocks, RouteState
from stellwerk.apparatus.track.authorities import Authority
from stellwerk.apparatus.track.occupancy import OverrunState
from stellwerk.apparatus.track.points import Drive
from stellwerk.apparatus.track.railway import Railway
from stellwerk.apparatus.track.signal_hazards import road_clear
from stellwerk.apparatus.track.track_circuits import TrackCircuits
from stellwerk.machine.transition_system import Action, Cube, Effect, Lock, Notice
from stellwerk.model.route_plans import RoutePlan, routes_clearing, settings_of, signals_run_past
from stellwerk.model.route_rows import Route
from stellwerk.model.topology import Passage
from stellwerk.model.wording import listing


class RouteSetting:
    def __init__(self, railway: Railway, plans: Sequence[RoutePlan]) -> None:
        self.railway = railway
        plans = [variant for plan in plans for variant in plan.as_set()]
        railway.authorities.lapse_on_release()
        self.detection = TrackCircuits(railway)
        self.holds = RouteLocks(railway.builder, railway.topology, plans)
        self._aspects: dict[str, list[tuple[int, ...]]] = defaultdict(list)
        self.watched_by: dict[int, list[int]] = {}
        """For each variable that says that a signal is off, the literals that would keep it at danger even so."""
        self._intrusions: dict[tuple[str, str], list[int]] = defaultdict(list)
        self.rows = [self._row(plan, holds) for plan, holds in zip(plans, self.holds.of, strict=True)]
        self.rows_named: dict[str, list[RouteState]] = defaultdict(list)
        """A route with swinging points has a row for each of its overlaps."""
        for row in self.rows:
            self.rows_named[row.plan.route.name].append(row)
        for name, rows in self.rows_named.items():
            railway.builder.reading("route", name, railway.builder.any_of(row.set for row in rows), "set", "unset")
        self.clearing = routes_clearing(railway.topology, plans)
        railway.controls.keeping = self._keeping
        add_level_crossings(railway, self.holds.all, self.detection, self.lock_of)
        self._add_signals()
        self._unfree = {drive: self._add_drive(drive, holds) for drive, holds in self._holds_by_drive().items()}
        self._add_holdings()
        blocked: list[list[Lock]] = [[] for _ in plans]
        for hold in self.holds.all:
            lock = self.lock_of(hold)
            for index in hold.blocks.union(*(self.clearing[name] for name in hold.stage.flank_signals)):
                blocked[index].append(lock)
        for row, locks in zip(self.rows, blocked, strict=True):
            self._add_setting(row, locks)
        self.lost_approach = add_cancelling(railway, self.detection, self.rows)
        for (section, signal), shown in self._intrusions.items():
            text = f"section {section} is occupied, and no route explains it; signal {signal} expected it to stay clear"
            self.detection.of[section].occupied.notices.append(Notice((railway.builder.any_of(shown),), text))
        slides = railway.occupancy.slides.values()
        for port in {passage.entry for slide in slides for path in slide.paths for passage in path}:
            railway.controls.on_entry[port] += [Effect(-due) for due in railway.authorities.due_from(port)]

    def _row(self, plan: RoutePlan, holds: list[RouteLock]) -> RouteState:
        railway, route = self.railway, plan.route
        builder, topology = railway.builder, railway.topology
        row = RouteState(plan, builder.variable(f"route {route.name} set"), [], holds)
        parts: list[list[Passage]] = [[]]
        for passage in plan.path:
            parts += [[]] if parts[-1] and passage.entry in topology.posts else []
            parts[-1].append(passage)
        for number, part in enumerate(parts):
            signal = signals_run_past(topology, plan.path)[part[0].entry] if number else route.entry
            off = builder.variable(f"signal {signal} off for {route.name}")
            if part:
                row.legs.append(railway.authorities.add(route.name, tuple(part), off))
            else:
                row.legs.append(Authority(route.name, (), off, 0))
            # A signal watches the track ahead of it, and is put back by the train on the first that it can see.
            behind = topology.sections_over(passage for earlier in parts[:number] for passage in earlier)
            ahead = dict.fromkeys(
                (*topology.sections_over(p for later in parts[number:] for p in later), *route.sections)
            )
            watched = [
                s for s in ahead if s in route.sections and s not in behind and s in self.detection.shows_occupied
            ]
            detected = self._detection_needed(route, part if number else None)
            self.watched_by[off] = [self.detection.shows_occupied[section] for section in watched]
            self._aspects[signal].append((off, *(-shows for shows in self.watched_by[off]), *detected))
            self._put_back_by(off, signal, watched, route.overlap)
            putting_back = [Effect(-off)] if number else [Effect(-off), Effect(-row.set)]
            # Where the route crosses itself, the section at the signal has already seen this train once.
            if part and topology.section_of[part[0].piece] in behind:
                railway.controls.on_entry[part[0].entry] += putting_back
            for circuit in (self.detection.of[section] for section in watched[:1] if not number):
                circuit.occupied.effects.append(Effect(-row.set, (-circuit.failed,)))
            # Track that is occupied already cannot tell of a call-on move, so a treadle at the signal does.
            if part and not watched and part[0] in plan.on_sight:
                railway.controls.on_entry[part[0].entry] += putting_back
        thrown = {topology.drive_of[piece]: position for piece, position in reversed(route.settings)}
        if any(
            thrown.get(topology.drive_of[piece], position) != position for piece, position in settings_of(plan.path)
        ):
            # It sends its trains elsewhere, or through the points: no run of it can count as a witness.
            railway.authorities.first_of.pop(route.name, None)
        return row

    def _detection_needed(self, route: Route, part: Sequence[Passage] | None) -> Cube:
        """The entry signal needs all the route's points. One that the route runs past needs those of its own part."""
        if not self.railway.layout.detects_points:
            return ()
        drive_of, swinging = self.railway.topology.drive_of, set(route.swinging)
        settings = {
            drive_of[s[0]]: s
            for s in reversed(route.settings if part is None else settings_of(part))
            if s[0] not in swinging
        }
        detected = [self.railway.points.detected[setting] for setting in settings.values()]
        for piece in sorted(swinging) if part is None else ():
            called, found = self.railway.points.called, self.railway.points.detected
            positions = self.railway.layout.pieces[piece].positions
            detected.append(self.railway.builder.gate((called[piece, at], found[piece, at]) for at in positions))
        return tuple(detected)

    def _put_back_by(self, off: int, signal: str, watched: Sequence[str], overlap: Sequence[str]) -> None:
        """Whatever comes on to the track ahead of the signal, or its overlap, puts it back for good."""
        to_danger = Effect(-off)
        for section in (name for name in dict.fromkeys((*watched, *overlap)) if name in self.detection.of):
            circuit = self.detection.of[section]
            circuit.occupied.effects.append(to_danger)
            circuit.failure.effects.append(to_danger)
            if section not in watched[:1]:
                self._intrusions[section, signal].append(off)

    def _add_signals(self) -> None:
        builder, clear = self.railway.builder, self.railway.controls.clear
        clear |= {signal: builder.gate(cubes) for signal, cubes in self._aspects.items()}
        for signal in self.railway.layout.signals.values():
            if signal.repeats:
                clear[signal.name] = road_clear(self.railway, signal, clear)

    def _keeping(self, route: str, passage: Passage | None) -> list[Cube]:
        holds = (hold for row in self.rows_named[route] for hold in row.holds)
        return [
            (h.variable,)
            for h in holds
            if (passage in h.stage.path and not h.is_overlap) or (not passage and h.is_overlap)
        ]

    def slide_of(self, hold: RouteLock) -> OverrunState | None:
        """The overrun that the hold is the overlap for."""
        path = self.rows[hold.routes[0]].plan.path
        return (
            self.railway.occupancy.slides.get(self.railway.topology.ahead(path[-1]))
            if hold.is_overlap and path
            else None
        )

    def lock_of(self, hold: RouteLock) -> Lock:
        routes = [self.rows[index].plan.route for index in hold.routes]
        whose = f"route {listing((route.name for route in routes), 'or')}" if len(routes) <= 3 else "another route"
        what = listing(hold.sections) or "its points"
        reason = f"{whose} holds {what}{' as its overlap' * hold.is_overlap}"
        return Lock(
            (hold.variable,),
            f"route {routes[0].name}" if len(routes) == 1 else "route locking",
            reason,
            routes[0].location,
        )

    def _holds_by_drive(self) -> dict[Drive, dict[RouteLock, None]]:
        holding: dict[Drive, dict[RouteLock, None]] = {drive: {} for drive in self.railway.points.drives}
        for hold in self.holds.all:
            for piece, _ in hold.stage.settings:
                holding[self.railway.topology.drive_of[piece]][hold] = None
        return holding

    def _add_drive(self, drive: Drive, holds: dict[RouteLock, None]) -> int:
        """Gives the literal for "locked by a route, or by a train"."""
        railway = self.railway
        sections = dict.fromkeys(railway.topology.section_of[piece] for piece in drive)
        locks = [*map(self.lock_of, holds), *(lock for section in sections for lock in self.detection.lock(section))]
        railway.points.add_key(drive, "signalman", locks)
        railway.controls.secured |= dict.fromkeys(drive, railway.builder.any_of(hold.variable for hold in holds))
        return railway.builder.gate(lock.cube for lock in locks)

    def _add_holdings(self) -> None:
        builder, controls = self.railway.builder, self.railway.controls
        for name, section in self.railway.layout.sections.items():
            held = builder.any_of(hold.variable for hold in self.holds.on_section[name])
            builder.machine.readings.setdefault(("section", name), {}).update(locked=held, free=-held)
            for piece in section.pieces:
                controls.held[piece] = held
                controls.secured.setdefault(piece, held)

    def _add_setting(self, row: RouteState, locks: list[Lock]) -> None:
        railway, route = self.railway, row.plan.route
        points, drive_of = railway.points, railway.topology.drive_of
        locks += [lock for name in dict.fromkeys(route.sections + route.overlap) for lock in self.detection.lock(name)]
        locks += self.flank_signal_locks(route, route.flank_signals)
        locks += [
            lock
            for name in railway.topology.sections_over(row.plan.on_sight)
            for lock in self.detection.missing_lock(name)
        ]
        for name in route.occupied:
            shows = self.detection.shows_occupied.get(name) or railway.builder.gate([])
            locks.append(
                Lock((-shows,), f"section {name}", f"section {name} does not show a train", route.place_of("occupied"))
            )
        # Swinging points are taken as they lie.
        swinging = {drive_of[piece] for piece in route.swinging} if self.rows_named[route.name][1:] else set()
        as_they_lie = tuple(
            points.called[setting] for setting in route.overlap_points if drive_of[setting[0]] in swinging
        )
        effects = [
            Effect(row.set),
            *(Effect(hold.variable) for hold in row.holds),
            *(Effect(leg.shown) for leg in row.legs),
        ]
        effects += [e for leg in row.legs if leg.path for e in railway.authorities.giving(leg, self._will_clear(route))]
        effects += [effect for hold in row.holds for effect in closing_for(railway, hold)]
        settings = {drive_of[setting[0]]: setting for setting in reversed(route.settings)}
        for drive, setting in settings.items():
            reason = f"{points.title(drive)} cannot be moved to {setting[1]}"
            if railway.layout.locks_points:
                locks.append(
                    Lock(
                        (-points.called[setting], self._unfree[drive]),
                        points.title(drive),
                        reason,
                        route.place_of("points"),
                    )
                )
            effects += points.throwing(setting)
        index = row.setting = railway.builder.action(
            Action(
                "signalman",
                f"sets route {route.name}, and signal {route.entry} clears",
                (("set", route.name),),
                (-row.set, *as_they_lie),
                locks,
                effects,
                refusal=f"route {route.name} cannot be set",
                otherwise="it is set already",
            )
        )
        points.moves += [(index, drive, points.moved_by(setting)) for drive, setting in settings.items()]
        if all(map(railway.builder.machine.holds_initially, as_they_lie)):
            railway.controls.setting[route.name] = (index,)

    def _will_clear(self, route: Route) -> Cube:
        """With detection, points that fail to move keep the signal at danger."""
        points, gate = self.railway.points, self.railway.builder.gate
        if not points.jammed or not self.railway.layout.detects_points:
            return ()
        return tuple(gate([(points.lie[setting],), points.moved_by(setting)]) for setting in route.settings)

    def flank_signal_locks(self, route: Route, signals: Iterable[str]) -> list[Lock]:
        clear, at = self.railway.controls.clear, route.place_of("flank_signals")
        return [
            Lock((clear[name],), f"signal {name}", f"flank signal {name} is clear", at)
            for name in signals
            if name in clear
        ]
