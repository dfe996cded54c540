"""A layout's speeds, gradients and curves, as a train meets them."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from math import inf

from stellwerk.model.layout import Layout, Port
from stellwerk.model.motion.figures import Profile, Span
from stellwerk.model.motion.running_paths import Stretch
from stellwerk.model.topology import Passage

LONGEST_POINTS = 200.0
"""Metres. Points without a length count as 0 m, and a shortfall is certain only if it would remain at this length."""

_NO_PROFILE = Profile()


class TrackProfile:
    def __init__(self, layout: Layout) -> None:
        self._pieces, self._profiles = layout.pieces, layout.figures.profiles
        self._line_speed = layout.figures.value("speed") or inf
        self._stretches: dict[Passage, tuple[Stretch, ...]] = {}

    def of(self, passage: Passage) -> tuple[Stretch, ...]:
        """There is at least one. A piece without a length has stretches of 0 m."""
        if (found := self._stretches.get(passage)) is None:
            found = self._stretches[passage] = tuple(
                stretch for profile in self._parts(passage) for stretch in self.cut(passage.piece, profile)
            )
        return found

    def along(self, path: Iterable[Passage], at_most: float = inf) -> list[Stretch]:
        stretches = [stretch for passage in path for stretch in self.of(passage)]
        return stretches if at_most == inf else [s._replace(limit=min(s.limit, at_most)) for s in stretches]

    def length(self, passage: Passage) -> float:
        return sum(stretch.length for stretch in self.of(passage))

    def is_measured(self, passage: Passage) -> bool:
        piece = self._pieces[passage.piece]
        legs = (self._profiles.get(port, _NO_PROFILE).length for port in passage[:2])
        return piece.length is not None or any(length is not None for length in legs)

    def is_track(self, passage: Passage) -> bool:
        return self._pieces[passage.piece].kind == "track"

    def doubt(self, path: Iterable[Passage]) -> float:
        """How much longer than its stretches the path may be."""
        return sum(inf if self.is_track(step) else LONGEST_POINTS for step in path if not self.is_measured(step))

    def _parts(self, passage: Passage) -> list[Profile]:
        piece = self._pieces[passage.piece]
        if piece.kind == "track":
            profile = Profile(piece.length, self._profiles.get(Port(piece.name, "b"), _NO_PROFILE).spans)
            return [profile if passage.exit.leg == "b" else profile.turned()]
        inward, outward = (self._profiles.get(port, _NO_PROFILE) for port in passage[:2])
        if inward.length is None and outward.length is None:
            return [Profile(piece.length, inward.turned().spans + outward.spans)]
        rest = max((piece.length or 0) - (inward.length or 0) - (outward.length or 0), 0)
        inward, outward = (leg._replace(length=rest) if leg.length is None else leg for leg in (inward, outward))
        return [leg for leg in (inward.turned(), outward) if leg.length or leg.spans] or [outward]

    def cut(self, piece: str, profile: Profile) -> Iterator[Stretch]:
        """For a train that runs along the profile."""
        length, location = profile.length or 0.0, self._pieces[piece].location
        spans = [span for span in profile.spans if span.direction >= 0]
        cuts = sorted({0.0, length, *(round(at, 4) for span in spans for at in span[2:4] if 1e-3 < at < length - 1e-3)})
        for start, end in pairwise(cuts) if length else [(0.0, 0.0)]:
            middle, limits = (start + end) / 2, list[float]()
            found: dict[str, Span] = {}
            for span in (span for span in spans if span.start <= middle <= span.end):
                limits += [span.value] * (span.kind == "speed")
                found[span.kind] = span
            slope, curve = found.get("gradient"), found.get("curve")
            yield Stretch(
                end - start,
                min(limits, default=self._line_speed),
                slope.value if slope else 0.0,
                curve.value if curve else inf,
                piece,
                slope.location if slope else location,
            )
