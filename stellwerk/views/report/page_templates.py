"""What the report and the signal box share: their templates, and the instruments below the diagram."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from stellwerk.model.wording import counted, natural
from stellwerk.views.diagram.svg_elements import spelled
from stellwerk.views.diagram.track_diagram import track_svg
from stellwerk.views.diagram.track_drawing import key
from stellwerk.views.report.lever_plates import LeverPlate

if TYPE_CHECKING:
    from stellwerk.machine.transition_system import Command, Machine
    from stellwerk.model.station import Station
    from stellwerk.views.diagram.scenes import Scene

_INDICATORS = {
    "block": "block lock of",
    "lock": "route lock of",
    "warning": "warning at",
    "bell": "bell",
    "repeat": "repeat lock of",
    "line": "line",
    "tongues": "tongues of",
    "bolt": "bolt of",
    "crossing": "level crossing",
}


@dataclass(frozen=True, slots=True)
class Instruments:
    """`keys` are the block keys that work no field. An indicator is a noun, a name and its caption.

    `cuts` are the places of a hump's route store, and `stores` its points, each with its section.
    """

    levers: list[LeverPlate]
    fields: list[str]
    keys: list[str]
    rails: list[str]
    indicators: list[tuple[str, str, str]]
    cuts: list[str]
    stores: list[tuple[str, str]]

    @classmethod
    def of(cls, station: Station, machine: Machine) -> Instruments:
        def named(wanted: str) -> list[str]:
            return [name for noun, name in machine.readings if noun == wanted]

        presses = [action.commands for action in machine.actions if any(c[0] == "press" for c in action.commands)]
        blocking = {command for commands in presses if any(c[0] == "block" for c in commands) for command in commands}
        keys = {c[1]: None for commands in presses for c in commands if c[0] == "press" and c not in blocking}
        keys = {} if station.logic else keys
        indicators = [(noun, name, f"{words} {name}") for noun, words in _INDICATORS.items() for name in named(noun)]
        levers = [LeverPlate.of(lever) for lever in station.levers]
        sections = station.layout.sections.values() if station.layout and station.hump else ()
        section_of = {piece: section.name for section in sections for piece in section.pieces}
        stores = [(name, section_of[name]) for name in sorted(named("store"), key=natural)]
        return cls(levers, named("field"), list(keys), named("repeater"), indicators, named("cut"), stores)


def page(template: str, station: Station, machine: Machine, scene: Scene, **more: Any) -> str:
    """Only `commands` have buttons, so a page without them is one to look at."""
    commands: Collection[Command] = more.pop("commands", ())
    has_track = station.layout is not None and bool(station.layout.pieces)
    return (
        _environment()
        .get_template(template)
        .render(
            station=station,
            scene=scene,
            commands=commands,
            instruments=Instruments.of(station, machine),
            diagram=Markup(track_svg(station, scene)) if has_track else "",
            **more,
        )
    )


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("stellwerk.views", "web"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: spelled(value) if type(value) is str else value,
    )
    environment.globals |= {"key": key, "counted": counted}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment
