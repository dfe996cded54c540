"""The invariants of a train that may overrun a signal."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations

from stellwerk.apparatus.track.railway import Railway
from stellwerk.machine.transition_system import Cube
from stellwerk.model.layout import Port
from stellwerk.model.topology import Passage, Path, Topology


def guess_overruns(railway: Railway) -> None:
    """One train rolls towards a signal. It has one head, and nothing in its approach runs the other way."""
    topology, occupancy, guess = railway.topology, railway.occupancy, railway.builder.guess
    for post, slide in occupancy.slides.items():
        heads = [occupancy.running.head[step.exit] for step in slide.approach or topology.arrivals_at(post)]
        guess([slide.rolling], [*heads, *(slide.moving.get(port, head) for port, head in slide.body.head.items())])
        for pair in combinations(dict.fromkeys(moving_fronts(railway, post)), 2):
            guess([slide.rolling, *pair])
        for port, moving in slide.moving.items():
            guess([moving], [slide.body.head[port]])
        for step in dict.fromkeys(step for path in slide.paths for step in path):
            for at in (at for at in (slide.body.head, slide.body.span) if step.exit in at):
                for lie in railway.points.lying([step]):
                    guess([at[step.exit]], [lie])
        for step in slide.approach:
            for against in (*occupancy.heading_for(step.entry), *railway.authorities.due_from(step.exit)):
                guess([slide.rolling, against])
                # A train that has slid wholly past the signal leaves its approach free for a move the other way.
                for head in heads:
                    guess([slide.rolling, head, against])
        for step in dict.fromkeys(step for path in slide.paths for step in path):
            guess([slide.rolling, occupancy.running.head[step.entry]])


def moving_fronts(railway: Railway, post: Port) -> list[int]:
    """The heads that can still slide on. One at the far end of another way may be that of an earlier train."""
    topology, slide = railway.topology, railway.occupancy.slides[post]
    heads = [railway.occupancy.running.head[step.exit] for step in slide.approach or topology.arrivals_at(post)]
    return heads + list(slide.moving.values())


def guess_overruns_kept_clear(railway: Railway) -> None:
    """For an interlocking that has no lock of its own on an overlap: each way is free of trains and of authorities."""
    topology, occupancy, guess = railway.topology, railway.occupancy, railway.builder.guess
    due, threats = railway.authorities.due, defaultdict[str, list[tuple[Port, Passage, Cube]]](list)
    for post, slide in occupancy.slides.items():
        arriving = [(due[step], *railway.classes.not_shunting(post)) for step in topology.arrivals_at(post)]
        heads = [occupancy.running.head[step.exit] for step in slide.approach or topology.arrivals_at(post)]
        for pair in combinations(dict.fromkeys((*heads, *slide.body.head.values())), 2):
            guess([slide.rolling, *pair])
        paths = [path + _rest_of_berth(topology, path) for path in slide.paths]
        for way in dict.fromkeys(path[: index + 1] for path in paths for index in range(len(path))):
            step, lying = way[-1], railway.points.lying(way)
            slid = (slide.body.head[earlier.exit] for earlier in way[:-1] if earlier.exit in slide.body.head)
            short_of_it = [*arriving, *((slide.rolling, head) for head in (*heads, *slid))]
            for armed in (*arriving, (slide.rolling,)):
                for lie in railway.points.lying([step]):
                    guess([*armed, *railway.points.lying(way[:-1])], [lie])
                for piece in (step.piece, *topology.fouls[step.piece]):
                    threats[piece].append((post, step, (*armed, *lying)))
            for piece in (step.piece, *topology.fouls[step.piece]):
                for front in short_of_it:
                    guess([*front, *lying, occupancy.occupied[piece]])
    _guess_threats(railway, threats)


def _rest_of_berth(topology: Topology, path: Path) -> Path:
    """A train that stood further along the berth in which the path ends could turn and meet the one that slides."""
    if not path or not topology.is_plain(path[-1].piece):
        return ()
    run = topology.plain_run(path[-1].entry)
    approach = topology.approach_to(topology.ahead(run[-1]))
    return run[1:] if path[-1] in approach and topology.is_berth(approach) else ()


def _guess_threats(railway: Railway, threats: Mapping[str, Sequence[tuple[Port, Passage, Cube]]]) -> None:
    """While a train may slide on to a piece, no other runs there, is due there, or may slide there too."""
    topology, occupancy, guess = railway.topology, railway.occupancy, railway.builder.guess
    due = railway.authorities.due
    for piece, found in threats.items():
        passages = [passage for port in occupancy.ports(piece) for passage in topology.entering[port]]
        for _, step, cube in found:
            for passage in passages:
                for present in (*occupancy.running_through(passage), *[due[passage]] * (passage != step)):
                    guess([*cube, present])
        for (post, _, cube), (other_post, _, other) in combinations(found, 2):
            if post != other_post:
                guess([*cube, *other])
