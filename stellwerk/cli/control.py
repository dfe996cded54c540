import os
import sys
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, BinaryIO

import typer

import stellwerk
from stellwerk.cli.mqtt_options import Mqtt, MqttCa, MqttMap, MqttPasswordFile, MqttTls, MqttUser, link_maker, running
from stellwerk.cli.shared_options import Columns, Encoding, File, LayoutFile, exits, load
from stellwerk.cli.standard_streams import output_is_lost
from stellwerk.views.terminal.output import say

if TYPE_CHECKING:
    from stellwerk.views.controller_protocol import Interlocking

ApproachTime = Annotated[
    float,
    typer.Option(
        min=0,
        metavar="SECONDS",
        help="How long a route stays locked if it is cancelled while a train approaches. "
        "It replaces the station's timers.",
    ),
]
OverlapTime = Annotated[
    float,
    typer.Option(
        min=0,
        metavar="SECONDS",
        help="How long an overlap stays locked after its route is released. It replaces the station's timers.",
    ),
]
PointsDetection = Annotated[
    bool, typer.Option("--points-detection", help="Clear a signal only while its points are reported as `detected`.")
]
ThrowTime = Annotated[
    float,
    typer.Option(min=0, metavar="SECONDS", help="With points detection, how long a throw may take without an alarm."),
]
Certificate = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Start only if this certificate proves the station.")
]


def timers_given(context: typer.Context) -> dict[str, Any]:
    """An option that is left out must not replace the station's own timers."""
    sources = {name: context.get_parameter_source(name) for name in ("approach_time", "overlap_time")}
    return {name: context.params[name] for name, source in sources.items() if source and source.name != "DEFAULT"}


def control(
    context: typer.Context,
    file: File,
    journal: Annotated[
        Path, typer.Option(metavar="PATH", help="The file that records each event. After a stop, work resumes from it.")
    ],
    approach_time: ApproachTime = 120,
    overlap_time: OverlapTime = 120,
    layout: LayoutFile = None,
    points_detection: PointsDetection = False,
    throw_time: ThrowTime = 15,
    certificate: Certificate = None,
    columns: Columns = None,
    encoding: Encoding = None,
    mqtt: Mqtt = None,
    mqtt_map: MqttMap = None,
    mqtt_user: MqttUser = None,
    mqtt_password_file: MqttPasswordFile = None,
    mqtt_tls: MqttTls = False,
    mqtt_ca: MqttCa = None,
) -> None:
    """Control a simulator or a model railway with JSON lines or MQTT."""
    with exits():
        make_link = link_maker(mqtt, mqtt_map, mqtt_user, mqtt_password_file, mqtt_tls, mqtt_ca)
        station = load(file, layout, columns, encoding)
        if certificate:
            stellwerk.certify(station, certificate, layout).require(certificate)
        with stellwerk.Controller(
            station,
            journal,
            points_detection=points_detection,
            throw_time=throw_time,
            **timers_given(context),
        ) as box:
            say(box.notes, sys.stderr)
            if make_link:
                with running(link := make_link(box)):
                    _converse(link)
                    link.join()
            else:
                with suppress(KeyboardInterrupt):
                    _converse(box)


def _converse(box: "Interlocking") -> None:
    from stellwerk.views.controller_protocol import conversation, json_line

    for message in conversation(box, _standard_input()):
        print(json_line(message), flush=True)
        if output_is_lost():
            break  # no further command may be taken when nobody sees its effect


def _standard_input() -> BinaryIO:
    """A reader of its own, because Python aborts if it ends while a thread waits on `sys.stdin`."""
    if sys.stdin is None:
        return BytesIO()
    try:
        return os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    except OSError:
        return sys.stdin.buffer
