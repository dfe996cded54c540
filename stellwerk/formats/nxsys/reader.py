"""Reads an NXSYS interlocking from its root file."""

from dataclasses import replace
from pathlib import PurePath

from stellwerk.formats.common.import_log import ImportLog
from stellwerk.formats.common.relay_names import last_definitions, undefined_relays
from stellwerk.formats.nxsys.forms import Form, read_forms
from stellwerk.formats.nxsys.layout import TrackLayout
from stellwerk.formats.nxsys.macros import Macros
from stellwerk.formats.nxsys.relays import RelayForms
from stellwerk.formats.nxsys.wiring import POWER_DIP, RELEASE_ALL, Wiring
from stellwerk.model.diagnostics import Location, input_error
from stellwerk.model.station import Rule, Station

_TEST_SWITCHES = Rule(
    "no-general-release",
    f"After the start, nobody uses the simulator's commands that release all approach locking ({RELEASE_ALL}), "
    f"run out a timer at once, or drop every red-signal repeater ({POWER_DIP}).",
)
_OF_VERSION_1 = ("TRACK", "SWITCH", "SIGNAL", "EXITLIGHT", "PLATFORM", "TEXT")


def read_nxsys(text: str, file: str) -> Station:
    log = ImportLog(file)
    macros = Macros(file, log.findings)
    relays, drawn, title = RelayForms(macros), list[Form](), tuple[Form, ...]()
    for form in macros.top_level(read_forms(text, file)):
        if form.head in ("RELAY", "TIMER", "MENU"):
            relays.read(form)
        elif form.head == "LAYOUT":
            drawn += form.rest
        elif form.head == "ROUTE":
            title = form.rest
        elif form.head in _OF_VERSION_1:
            raise form.error("this track is in the language of NXSYS version 1", "draw it in TLEdit, and include that")
        else:
            raise form.error(f"{form} is no definition", "write RELAY, TIMER, or a macro that is defined above")
    track = TrackLayout(drawn, log)
    if not track.layout.pieces:
        remedy = "give the root file, which begins with ROUTE and includes the layout"
        raise input_error("no-layout", "the file has no track", remedy, Location(file, 1, 1))
    has_tristate_levers = any(item.word == ":TRAFFIC-LEVERS-TRISTATE" for item in title)
    wiring = Wiring(track, last_definitions(relays.relays, log.findings), has_tristate_levers, log)
    logic = replace(wiring.logic(relays.menu_buttons), files=tuple(dict.fromkeys(macros.files[1:])))
    log.findings += undefined_relays(logic, (RELEASE_ALL, POWER_DIP))
    return Station(
        " ".join((title[0].text or "").split()) if title and title[0].text else PurePath(file).stem,
        file,
        layout=replace(track.layout, coupled=tuple(points.pieces for points in logic.points if points.pieces[1:])),
        rules=(_TEST_SWITCHES,),
        findings=log.all_findings(),
        logic=logic,
    )
