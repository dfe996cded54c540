"""Points that take their setting from the route store or from their hand switch, while their detector is clear."""

from stellwerk.apparatus.hump.route_store import RouteStore
from stellwerk.machine.builder import Builder
from stellwerk.machine.transition_system import Action, Cube, Effect
from stellwerk.model.humps import Hump
from stellwerk.model.layout import TWO_POSITIONS

AUTOMATIC = "automatic"


class AutomaticPoints:
    """`lies` is where they lie, or are moving to. Only a controller sets `silent`, until a detector has reported.

    `starts` are the actions that start a throw, and `due` holds while one of them can be taken.
    """

    def __init__(self, builder: Builder, hump: Hump, store: RouteStore, name: str, section: str) -> None:
        self._builder, self._hump, self._store = builder, hump, store
        self.name, self.section = name, section
        reverse = builder.variable(f"points {name} reverse")
        self.lies = dict(zip(TWO_POSITIONS, (-reverse, reverse), strict=True))
        self.moving = builder.variable(f"points {name} moving")
        self.occupied = builder.variable(f"section {section} occupied")
        self.silent = builder.variable(f"section {section} unknown")
        self.hand = {side: builder.variable(f"hand switch {name} {side}") for side in TWO_POSITIONS}
        self.is_automatic = tuple(-variable for variable in self.hand.values())
        self.switchings = {position: self._add_switching(position) for position in (*TWO_POSITIONS, AUTOMATIC)}
        self.starts = {side: self._add_start(side) for side in TWO_POSITIONS}
        self.due = builder.gate(builder.machine.actions[index].when for index in self.starts.values())
        readings = builder.machine.readings
        readings["points", name] = self.lies | {"moving": self.moving}
        readings["hand", name] = {AUTOMATIC: builder.gate([self.is_automatic]), **self.hand}
        builder.reading("section", section, builder.any_of((self.occupied, self.silent)), "occupied", "clear")

    def throws_on_entry(self) -> dict[str, Cube]:
        """When an axle that enters starts a throw to each side."""
        sides = TWO_POSITIONS if self._hump.thrown_on_entry else ()
        return {side: (-self.lies[side], *self._by_store(side)) for side in sides}

    def on_entry(self) -> list[Effect]:
        throws = (
            Effect(literal, when)
            for side, when in self.throws_on_entry().items()
            for literal in (self.lies[side], self.moving)
        )
        return [Effect(self.occupied), *throws]

    def on_clearing(self, when: Cube = ()) -> list[Effect]:
        """The entry is used up, even if the hand switch sent its cut another way."""
        return [Effect(-self.occupied, when), *self._store.moving_up(self.name, when)]

    def _by_store(self, side: str) -> Cube:
        return *self.is_automatic, self._store.next_setting(self.name, side), -self.occupied, -self.silent

    def _add_start(self, side: str) -> int:
        by_hand = (self.hand[side], *(() if self._hump.hand_switch_unlocked else (-self.occupied, -self.silent)))
        causes = [by_hand] if self._hump.thrown_on_entry else [by_hand, self._by_store(side)]
        return self._builder.action(
            Action(
                "interlocking",
                f"starts to throw points {self.name} to {side}",
                (("begin", self.name, side),),
                (-self.lies[side], self._builder.gate(causes)),
                effects=[Effect(self.lies[side]), Effect(self.moving)],
                refusal=f"no throw of points {self.name} can start",
                otherwise="none is called for, or their detector is occupied",
                automatic=True,
            )
        )

    def _add_switching(self, position: str) -> int:
        there = self.hand.get(position) or self._builder.gate([self.is_automatic])
        return self._builder.action(
            Action(
                "signalman",
                f"turns the hand switch of points {self.name} to {position}",
                (("hand", self.name, position),),
                (-there,),
                effects=[Effect(variable if side == position else -variable) for side, variable in self.hand.items()],
                refusal=f"the hand switch of points {self.name} cannot be turned",
                otherwise=f"it is at {position} already",
            )
        )
