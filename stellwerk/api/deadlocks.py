"""Two trains that are signalled on to one line from its two ends, and then stand facing each other."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from stellwerk.api.train_numbers import numbered
from stellwerk.apparatus.track.railway import Railway
from stellwerk.machine.transition_system import Case, Lock, Property
from stellwerk.model.diagnostics import Finding
from stellwerk.model.layout import Port
from stellwerk.model.topology import Topology
from stellwerk.model.wording import listing
from stellwerk.proof.prover import Proof, prove
from stellwerk.solver.sat import Deadline

_SECONDS = 20


def single_line_deadlocks(railway: Railway, proof: Proof, deadline: Deadline) -> Iterator[Finding]:
    """It is no accident, so it is a warning. `proof` is that of the station, whose invariant settles most pairs."""
    topology, machine, heads = railway.topology, proof.machine, railway.occupancy.running.head
    runs = {o.property.subjects[0]: o.run or () for o in proof.outcomes if o.property.kind == "route-witness"}
    sent: dict[Port, list[str]] = defaultdict(list)
    legs = [authority for at_post in railway.authorities.at.values() for authority in at_post]
    run_past = {(leg.route, leg.post) for leg in legs if leg is not railway.authorities.first_of.get(leg.route)}
    for leg in legs:
        if (leg.route, exit_ := topology.ahead(leg.path[-1])) not in run_past:
            sent[exit_].append(leg.route)
    pairs = [(one, other) for one in sent for other in _facing(topology, one) if other in sent and one < other]
    if not pairs:
        return
    # The trains must be signalled there, and not merely start there.
    starts = {("start", arm.name) for pair in pairs for post in pair for arm in topology.posts[post]}
    barred = [Lock((), "", "")]
    actions = [replace(a, locks=barred) if starts.intersection(a.commands) else a for a in machine.actions]
    asked = [
        Property(
            f"{one} {other}",
            "deadlock",
            True,
            [Case((heads[topology.joints[one]], heads[topology.joints[other]]))],
            suggestion=(*runs.get(sent[one][0], ()), *runs.get(sent[other][0], ())),
        )
        for one, other in pairs
    ]
    answers = prove(
        replace(machine, actions=actions, properties=asked, guesses=[]),
        deadline.within(_SECONDS),
        is_aside=True,
        restricts=proof,
    )
    if answers.stopped == "interrupted":
        raise KeyboardInterrupt
    for pair, outcome in zip(pairs, answers.outcomes, strict=True):
        first, second = (topology.posts[post][0] for post in pair)
        names = first.name, second.name
        if outcome.verdict == "proved":
            message = f"trains can be sent to {listing(names)} from both ends of one line, and then block each other"
            yield Finding(
                "single-line-deadlock", "warning", names, message, first.location, numbered(outcome.trace, topology)
            )
        elif outcome.verdict == "undecided":
            message = f"it was not settled whether trains at {names[0]} and {names[1]} can block each other"
            yield Finding("deadlock-undecided", "warning", names, message, first.location)


def _facing(topology: Topology, post: Port) -> Iterator[Port]:
    """The posts for the other direction that a train meets beyond this one on plain track, up to a main signal."""

    def has_main_signal(port: Port) -> bool:
        return any(arm.kind == "main" for arm in topology.posts.get(port, ()))

    port = post
    while post in topology.posts:
        if (opposite := topology.joints[port]) in topology.posts:
            yield opposite
        if has_main_signal(opposite) or (port != post and has_main_signal(port)) or not topology.is_plain(port.piece):
            return
        if (port := topology.ahead(topology.entering[port][0])) == post:
            return
