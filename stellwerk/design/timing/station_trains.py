"""The trains that a station is timed and checked for, and what is assumed where its file says too little."""

from dataclasses import replace

from stellwerk.model.layout import Layout
from stellwerk.model.motion.trains import Brakes, Train

SERVICE_BRAKES = Brakes(0.5)
"""For a train whose braking is not given. Müller gives 0.35 to 0.6 m/s² for continuous brakes."""
BEST_BRAKES = Brakes(1.2)
"""Hardly any train does better in service."""


def has_speeds(layout: Layout) -> bool:
    return bool(layout.stock.fastest) or layout.figures.has_speeds


def trains_of(layout: Layout) -> list[Train]:
    """The named trains, which take what they leave unsaid from the `trains` line, or else the one that it describes."""
    usual = layout.figures.any_train or Train("", location=layout.stock.location)
    return [
        replace(
            train,
            length=train.length or usual.length,
            fastest=min(filter(None, (train.fastest, layout.stock.fastest)), default=None),
            brakes=train.brakes or usual.brakes,
            acceleration=None if train.traction else train.acceleration or usual.acceleration,
        )
        for train in layout.figures.trains or [usual]
    ]


def braked(train: Train, brakes: Brakes = SERVICE_BRAKES) -> Train:
    """Its own brakes stay, if it has any."""
    return train if train.brakes else replace(train, brakes=brakes)


def slowed(train: Train, speed: float | None) -> Train:
    return train if speed is None else replace(train, fastest=min(speed, train.fastest or speed))
