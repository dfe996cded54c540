"""A station's speeds, gradients, times and trains, as items that two versions can be compared by."""

from collections import defaultdict
from dataclasses import fields
from math import inf

from stellwerk.model.humps import Hump
from stellwerk.model.layout import Layout, RollingStock
from stellwerk.model.motion.figures import figure_text
from stellwerk.model.motion.running_paths import Stretch
from stellwerk.model.motion.track_profile import TrackProfile
from stellwerk.model.motion.trains import KMH, Brakes, Train
from stellwerk.model.topology import Topology

Fields = dict[str, list[str]]


def fields_of(item: Hump | Train | RollingStock) -> Fields:
    """Each field by its name. Speeds are in m/s."""
    values = ((field.name, getattr(item, field.name)) for field in fields(item) if field.name != "location")
    return {name.replace("_", " "): [_text(value)] for name, value in values if value not in (None, "")}


def _text(value: object) -> str:
    if isinstance(value, tuple) and not isinstance(value, Brakes):
        return " ".join(filter(None, map(_text, value)))
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def figure_items(layout: Layout) -> dict[str, dict[str, Fields]]:
    figures, profile = layout.figures, TrackProfile(layout)
    # Which end of a track is its first depends on the order of the file, so each way is named by where it leads.
    profiles: dict[str, Fields] = defaultdict(dict)
    for passage in Topology(layout).passages if figures.are_given else ():
        if stretches := [_stretch(each) for each in profile.of(passage) if each.length or each.limit < inf]:
            profiles[passage.piece][f"towards {layout.joints[passage.exit].piece}"] = [" / ".join(stretches)]
    return {
        "profile of": profiles,
        "figure": {
            f"{figure} at {signal}" if signal else figure: {"value": [figure_text(figure, stated.value)]}
            for (figure, signal), stated in figures.stated.items()
        },
        "train": {train.name: fields_of(train) for train in figures.trains},
        "figures of": {"all trains": fields_of(layout.stock) | fields_of(figures.any_train or Train(""))},
    }


def _stretch(stretch: Stretch) -> str:
    words = [f"{stretch.length:.1f} m".replace(".0 ", " ")] + [f"at {stretch.limit / KMH:.4g} km/h"] * (
        stretch.limit < inf
    )
    words += [f"on {stretch.gradient:.4g} ‰"] * bool(stretch.gradient)
    return " ".join(words + [f"in a curve of {stretch.radius:.0f} m"] * (stretch.radius < inf))
