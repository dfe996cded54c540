"""A signal that a train has put back stays at danger until the staff ask for something."""

from stellwerk.apparatus.logic.installation import Installation
from stellwerk.machine.transition_system import Effect


def add_signal_stick_hazards(box: Installation) -> None:
    room = box.room
    springing = {button.name for button in room.logic.buttons if not button.stays}
    hands_off = box.builder.gate([tuple(-room.up[name] for name in sorted(springing))])
    forgetting = [
        Effect(-watch)
        for name, roads in box.roads.items()
        if roads and not box.signals[name].automatic and name not in box.not_put_back
        for watch in _add_hazard(box, name, hands_off)
    ]
    for index in box.asking:
        box.builder.machine.actions[index].effects += forgetting


def _add_hazard(box: Installation, name: str, hands_off: int) -> list[int]:
    room, topology, signal, post = box.room, box.topology, box.signals[name], box.topology.post_of(name)
    if not (track := box.tracks.of.get(topology.section_of[post.piece])):
        return []
    clear, passing = room.closed(signal.clear), box.watch(f"a train is passing signal {name}")
    begins = [clear, hands_off, box.builder.gate([tuple(-room.up[name] for name in signal.may_clear_again_with)])]
    behind = box.tracks.of.get(topology.section_of.get(topology.joints[post].piece, ""))
    if behind and behind is not track:
        begins.append(-behind.clear)
        behind.on_clearing(-passing)
    track.on_occupying(passing, tuple(begins))
    track.on_clearing(-passing)
    passed = box.watch(f"a train has passed signal {name}", (passing, -clear))
    prop = box.of_signal(name, "signal-clears-again", f"signal {name} does not clear again by itself behind a train")
    box.forbid(prop, (passed, track.clear, clear), signal.clear)
    return [passing, passed]
