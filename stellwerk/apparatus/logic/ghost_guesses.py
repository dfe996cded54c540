"""What is guessed of the logic under each ghost of a train: what its inputs show, and what it keeps from happening."""

from collections import defaultdict
from collections.abc import Iterable

from stellwerk.apparatus.logic.installation import Installation
from stellwerk.apparatus.logic.railway_link import RailwayLink
from stellwerk.apparatus.track.occupancy import OverrunState
from stellwerk.apparatus.track.railway import Railway
from stellwerk.design.logic.approach_releases import time_releases
from stellwerk.machine.transition_system import Cube
from stellwerk.model.layout import Port
from stellwerk.model.route_plans import RoutePlan
from stellwerk.model.route_rows import Setting
from stellwerk.model.topology import Passage, Path


class GhostGuesses:
    def __init__(self, box: Installation, link: RailwayLink, railway: Railway) -> None:
        self._box = box
        self._link = link
        self._railway = railway
        self._plans_over: dict[str, list[RoutePlan]] = defaultdict(list)
        for plan in link.plans:
            for piece in self._pieces_of((*plan.path, *self._slid_over(plan))):
                self._plans_over[piece].append(plan)

    def before_signal(self, ghost: int, plan: RoutePlan) -> None:
        behind = self._box.topology.joints[plan.path[0].entry].piece
        self._guess_inputs(ghost, behind, _clear_part(plan), time_releases(self._box.releases[plan.route.entry]))
        self._guess_kept(ghost, plan, (*plan.path, *self._slid_over(plan)))

    def on_route(self, ghost: int, plan: RoutePlan, number: int) -> None:
        self._guess_inputs(ghost, plan.path[number].piece, _clear_part(plan)[number + 1 :])
        self._guess_kept(ghost, plan, (*plan.path[number + 1 :], *self._slid_over(plan)))

    def rolling(self, ghost: int, plan: RoutePlan, slide: OverrunState) -> None:
        self._guess_inputs(ghost, plan.path[-1].piece, (), self._link.overlap_timers(slide))
        self._guess_kept(ghost, plan, (plan.path[-1], *self._slid_over(plan)))

    def flanked(self, ghost: int, plan: RoutePlan, step: Passage) -> None:
        self._guess_inputs(ghost, step.piece)
        self._guess_kept(ghost, plan, (step,))

    def on_points(self, ghost: int, setting: Setting) -> None:
        railway = self._railway
        railway.builder.guess([railway.occupancy.occupied[setting[0]], railway.points.lie[setting]], [ghost])
        self._guess_inputs(ghost, setting[0])
        railway.builder.machine.never_at_rest.append((ghost, -self._box.lineside.detected[setting]))

    def _slid_over(self, plan: RoutePlan) -> Path:
        slide = self._railway.occupancy.slides.get(self._box.topology.ahead(plan.path[-1]))
        return tuple(dict.fromkeys(step for path in slide.paths for step in path)) if slide else ()

    def _pieces_of(self, path: Path) -> list[str]:
        return list(dict.fromkeys((*(step.piece for step in path), *self._box.topology.fouled_by(path))))

    def _guess_inputs(self, ghost: int, piece: str, ahead: Path = (), timers: Iterable[str] = ()) -> None:
        """The piece shows occupied, the track ahead shows clear, and the timers do not run out."""
        box, guess = self._box, self._box.builder.guess
        own = box.topology.section_of.get(piece, "")
        for section in dict.fromkeys((own, *box.detected_sections(ahead))):
            if track := box.tracks.of.get(section):
                for clear in (track.clear, *track.repeating):
                    guess([ghost], [-clear if section == own else clear])
        for timer in timers:
            guess([ghost], [-box.room.up[timer]])

    def _guess_kept(self, ghost: int, plan: RoutePlan, path: Path) -> None:
        """The points on the path and on its flanks stay, and no signal leads another train there."""
        box, flanks, lineside = self._box, self._railway.flanks, self._box.lineside
        never: list[Cube] = [(-detected,) for detected in box.lying(path)]
        never += [self._link.offered(other) for piece in self._pieces_of(path) for other in self._plans_over[piece]]
        for need in (w.need for w in flanks.watched if w.need.guarded in path and plan.route.name in w.routes):
            never += [(-lineside.detected[each],) for each in (*need.unless, *((need.name, p) for p in need.positions))]
            never += [(lineside.proceed[need.name],)] if need.name in lineside.proceed and not need.positions else []
        box.builder.machine.never_at_rest += [(ghost, *cube) for cube in dict.fromkeys(never)]
        places: list[Passage | Port] = [*path, box.topology.ahead(plan.path[-1])]
        for place in places:
            for tag, routes in flanks.tags_at.get(place, {}).items():
                box.builder.guess([ghost], [tag if plan.route.name in routes else -tag])


def _clear_part(plan: RoutePlan) -> Path:
    return plan.path[: len(plan.path) - len(plan.on_sight)]
