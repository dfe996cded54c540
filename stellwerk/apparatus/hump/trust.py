"""What a hump's proof takes on trust, and what its figures settle instead."""

from stellwerk.apparatus.hump.yard import Yard
from stellwerk.design.timing.hump_intervals import detected_length, hump_intervals
from stellwerk.dynamics.rolling import detector_needed

APART = "cuts-stay-apart"
LEFT_ALONE = (
    "store-left-alone",
    "A cut is sure to reach its track only while the signalman deletes no entry that is in step, and uses no hand "
    "switch. The safety of the points does not rest on this.",
)
_IN_TIME = "throws-end-in-time", "A throw that has started ends before the next wagon reaches the toe."


class Trust:
    """The points at which cuts are `apart`, throws end `in_time`, and a wagon can `straddle` the detector."""

    def __init__(self, yard: Yard) -> None:
        builder, layout = yard.builder, yard.layout
        intervals = hump_intervals(yard.hump, yard.topology)
        lengths = {name: detected_length(yard.topology, layout.pieces[name]) for name in yard.points}
        self.straddle = {name for name, length in lengths.items() if layout.stock.can_straddle(length)}

        text = "No cut enters the detector of any points before the cut ahead has left it."
        too_close = {parting.points for parting in intervals.too_close} if intervals else set()
        if intervals:
            text += " It was checked for a good runner behind a bad runner"
            text += f", and does not hold at {', '.join(sorted(too_close))}." if too_close else "."
        self.apart = yard.points.keys() - too_close if builder.assumes(APART, text) else set()

        needed = {parting.points: parting.detector_needed for parting in intervals.partings} if intervals else {}
        for name, piece in ((name, layout.pieces[name]) for name in yard.points):
            if piece.tongue and piece.throw_time and layout.stock.fastest:
                by_stock = detector_needed(piece.tongue, layout.stock.fastest, piece.throw_time)
                needed[name] = max(needed.get(name, 0), by_stock)
        self.in_time = {
            name
            for name, length in lengths.items()
            if (round(needed[name] - length, 6) <= 0 if length and name in needed else builder.assumes(*_IN_TIME))
            # A hand switch that is not locked may start a throw when the wagon is at the toe already.
            and not yard.hump.hand_switch_unlocked
        }

        builder.takes_for_granted(
            "keyed-in-order", "Each cut is keyed in before it comes over the crest, and in its turn. None rolls back."
        )
        builder.takes_for_granted("throws-start-at-once", "A throw starts as soon as it is called for and allowed.")
        if layout.stock.axle_spacing is None or None in lengths.values():
            builder.takes_for_granted(
                "detectors-see-wagons", "Each detector is longer than the widest gap between two axles of a cut."
            )
