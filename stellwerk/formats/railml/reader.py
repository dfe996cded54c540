"""railML of either generation."""

from dataclasses import replace

from stellwerk.formats.common.import_log import CONFLICTS, NO_OVERRUN, RELEASE, ImportLog
from stellwerk.formats.common.xml_elements import xml_document
from stellwerk.formats.railml import v2_figures, v3_figures
from stellwerk.formats.railml.both_versions import ElementNames, sectioned_layout
from stellwerk.formats.railml.v2_infrastructure import ROUTES, railml2_network, supply_ids
from stellwerk.formats.railml.v2_routes import Railml2Routes
from stellwerk.formats.railml.v3_infrastructure import railml3_network
from stellwerk.formats.railml.v3_routes import Interlocking
from stellwerk.formats.railml.v3_sections import signal_placings
from stellwerk.formats.track_graph.coverage import check_coverage
from stellwerk.model.diagnostics import input_error
from stellwerk.model.station import FLANK, NotChecked, Station

_NO_FLANK = NotChecked(
    FLANK, "No route in the file states any flank protection, so the routes were not checked for it."
)


def read_railml(text: str, file: str) -> Station:
    root, account = xml_document(text, file), ImportLog(file, NO_OVERRUN)
    table: Interlocking | Railml2Routes
    if root.all(".//netElements/netElement"):
        names = ElementNames(root)
        network, branches = railml3_network(root, names, account)
        has_routes = bool(root.all(".//routes/route"))
        laid = sectioned_layout(network, account, has_routes, signal_placings(root, names, network))
        v3_figures.add_switch_speeds(root, branches, laid.layout, account)
        table = Interlocking(root, names, laid, branches, account)
    elif root.all(".//tracks/track/trackTopology"):
        supply_ids(root, account)
        names = ElementNames(root)
        laid = sectioned_layout(railml2_network(root, names, account), account, has_routes=bool(root.all(ROUTES)))
        v2_figures.add_switch_speeds(root, names, laid.layout, account)
        table = Railml2Routes(root, names, laid, account)
    else:
        cause = "this XML is not railML with track: it has no netElement, and no track with a trackTopology"
        raise input_error("unsupported", cause, "export the infrastructure as railML 2 or 3", root.location)
    routes = table.routes()
    account.rules += [] if routes else [CONFLICTS, RELEASE]
    check_coverage(laid, routes, account)
    station = account.station(laid.layout, routes, states_flank=True)
    return replace(station, not_checked=(_NO_FLANK,) * bool(routes and not table.states_flank) + station.not_checked)
