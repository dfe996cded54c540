"""The invariants by which route setting keeps its flank protection."""

from stellwerk.apparatus.route_setting.interlocking import RouteSetting


def guess_flanks(setting: RouteSetting) -> None:
    if setting.railway.station.requires_flank:
        _guess_listed_signals(setting)
    _guess_unlisted_signals(setting)


def _guess_listed_signals(setting: RouteSetting) -> None:
    railway, unblocking = setting.railway, set[int]()
    for hold in setting.holds.all:
        for signal in hold.stage.flank_signals:
            post = railway.topology.post_of(signal)
            for index in setting.clearing[signal]:
                row = setting.rows[index]
                for leg in (leg for leg in row.legs if leg.path and leg.post == post):
                    railway.builder.guess([hold.variable, leg.shown])
                if not row.holds[0].blocks.issuperset(hold.routes):
                    unblocking.add(index)
    # If nothing but its aspect keeps the other route from being set, the signal must show clear while it is off.
    for row in (setting.rows[index] for index in sorted(unblocking)):
        for leg in row.legs:
            for variable in sorted(railway.builder.machine.support(setting.watched_by[leg.shown])):
                railway.builder.guess([leg.shown, variable])


def _guess_unlisted_signals(setting: RouteSetting) -> None:
    """A signal that a row leaves out may be held at danger all the same, because its routes conflict with this one."""
    railway = setting.railway
    for need, exit_, _, routes in (watched for watched in railway.flanks.watched if not watched.need.positions):
        rows = (row for name in sorted(routes) for row in setting.rows_named[name])
        for hold in (hold for row in rows if need.name not in row.plan.route.flank_signals for hold in row.holds):
            if hold.is_overlap if exit_ else need.guarded in hold.stage.path and not hold.is_overlap:
                lying = [railway.points.lie[way] for way in need.way]
                nearer = [railway.points.lie[other] for other in need.unless]
                for leg in railway.authorities.at[railway.topology.post_of(need.name)]:
                    railway.builder.guess([hold.variable, leg.shown, *lying], nearer)
