"""The figures of a station that bear on time and distance. None of them changes what its interlocking allows."""

from dataclasses import dataclass, field
from math import inf
from typing import Final, Literal, NamedTuple

from stellwerk.model.diagnostics import NOWHERE, Location
from stellwerk.model.motion.trains import KMH, Train

SpanKind = Literal["speed", "gradient", "curve"]

AT_SIGNALS: Final = ("approach speed", "overrun speed", "distant distance", "approach timer", "overlap timer")
"""These figures may be stated for single signals. The others hold for the whole station."""

BRAKING: Final = "braking"
"""If a file's format cannot say how trains brake, its `not_checked` has an entry of this name."""
APPROACH_LOCKING: Final = "approach-locking"
"""By this name in `not_checked`, a file says that a row without approach sections does not tell where they are."""


def figure_text(figure: str, value: float) -> str:
    """A speed, a time or a distance, with its unit."""
    return f"{value / KMH:.4g} km/h" if figure.endswith("speed") else f"{value:g} {'s' if 'time' in figure else 'm'}"


class Span(NamedTuple):
    """A speed limit in m/s, a gradient in ‰ that rises along its profile, or the radius of a curve.

    A limit holds only for trains that run along the profile if `direction` is 1, and only for the others if it is -1.
    """

    kind: SpanKind
    value: float
    start: float = 0.0
    end: float = inf
    direction: int = 0
    location: Location = NOWHERE


class Profile(NamedTuple):
    """A plain track from its end `a` to its end `b`, or one leg of any other piece from the middle outwards."""

    length: float | None = None
    spans: tuple[Span, ...] = ()

    def turned(self) -> "Profile":
        length = self.length or 0.0
        spans = (
            span._replace(
                value=-span.value if span.kind == "gradient" else span.value,
                start=max(length - span.end, 0.0),
                end=length - span.start if span.start else inf,
                direction=-span.direction,
            )
            for span in self.spans
        )
        return Profile(self.length, tuple(spans))

    def part(self, start: float, end: float) -> "Profile":
        spans = (
            span._replace(start=max(span.start - start, 0.0), end=span.end - start if span.end < end else inf)
            for span in self.spans
            if span.start < end and span.end > start
        )
        return Profile(end - start, tuple(spans))

    def followed_by(self, other: "Profile") -> "Profile":
        if self.length is None or other.length is None:
            return Profile()
        if not self.length or not other.length:
            return self if self.length else other
        spans = [span._replace(end=min(span.end, self.length)) for span in self.spans]
        cut = {(span.kind, span.value, span.direction): i for i, span in enumerate(spans) if span.end == self.length}
        for span in other.spans:
            moved = span._replace(start=span.start + self.length, end=span.end + self.length)
            if not span.start and (index := cut.pop((span.kind, span.value, span.direction), None)) is not None:
                spans[index] = spans[index]._replace(end=moved.end)
            else:
                spans.append(moved)
        return Profile(self.length + other.length, tuple(spans))


class Stated(NamedTuple):
    """In metres and seconds."""

    value: float
    location: Location = NOWHERE


@dataclass(frozen=True, slots=True)
class Figures:
    """`profiles` are by piece and leg; that of a plain track is under its leg `b`.

    `stated` is by a figure's name, such as "reaction time", and its signal, or "" for the whole station.
    `any_train` has what the `trains` line says of every train.
    """

    profiles: dict[tuple[str, str], Profile] = field(default_factory=dict)
    stated: dict[tuple[str, str], Stated] = field(default_factory=dict)
    trains: tuple[Train, ...] = ()
    any_train: Train | None = None

    def get(self, figure: str, signal: str = "") -> Stated | None:
        return self.stated.get((figure, signal)) or self.stated.get((figure, ""))

    def value(self, figure: str, signal: str = "") -> float | None:
        stated = self.get(figure, signal)
        return stated and stated.value

    @property
    def are_given(self) -> bool:
        """The lengths of legs do not count, because every imported layout has them."""
        return bool(self.stated or self.trains or self.any_train) or any(p.spans for p in self.profiles.values())

    @property
    def has_gradients(self) -> bool:
        return any(span.kind == "gradient" for profile in self.profiles.values() for span in profile.spans)

    @property
    def has_speeds(self) -> bool:
        return (
            any(figure.endswith("speed") for figure, _ in self.stated)
            or any(train.fastest for train in self.trains)
            or any(span.kind == "speed" for profile in self.profiles.values() for span in profile.spans)
        )
