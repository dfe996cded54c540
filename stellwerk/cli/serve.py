from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

import stellwerk
from stellwerk.cli.control import ApproachTime, Certificate, OverlapTime, PointsDetection, ThrowTime, timers_given
from stellwerk.cli.mqtt_options import Mqtt, MqttCa, MqttMap, MqttPasswordFile, MqttTls, MqttUser, link_maker, running
from stellwerk.cli.shared_options import Columns, Encoding, File, LayoutFile, Without, exits, load
from stellwerk.views.terminal.output import say


def serve(
    context: typer.Context,
    file: File,
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="NUMBER", help="The port to listen on. 0 takes any free port.")
    ] = 8899,
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="The address to listen on.")] = "127.0.0.1",
    without: Without = None,
    journal: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="Work the controller with this journal, instead of a simulation."),
    ] = None,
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
    """Work the signal box in a browser."""
    if journal and without:
        raise typer.BadParameter("a controller has no assumptions to switch off; leave out --without or --journal")
    if not journal and (points_detection or certificate or mqtt is not None):
        raise typer.BadParameter("--mqtt, --points-detection and --certificate are for the controller; give --journal")
    from stellwerk.server import app, controller_desk, desk, simulator_desk

    with exits(), ExitStack() as stack:
        make_link = link_maker(mqtt, mqtt_map, mqtt_user, mqtt_password_file, mqtt_tls, mqtt_ca)
        station = load(file, layout, columns, encoding)
        if certificate:
            stellwerk.certify(station, certificate, layout).require(certificate)
        # A port that is in use must be found before any order goes to the layout.
        listener = stack.enter_context(app.listen(host, port))
        box: desk.Desk
        if journal:
            controller = stellwerk.Controller(
                station,
                journal,
                points_detection=points_detection,
                throw_time=throw_time,
                **timers_given(context),
            )
            say(stack.enter_context(controller).notes)
            if make_link:
                from stellwerk.server.layout_desk import LayoutDesk

                box = LayoutDesk(link := make_link(controller))
                stack.callback(link.poll)
                stack.enter_context(running(link))
            else:
                box = controller_desk.ControllerDesk(controller)
        else:
            box = simulator_desk.SimulatorDesk(station, without or ())
        app.serve(box, host, listener, lambda line: say([line]))
