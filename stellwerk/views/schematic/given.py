"""The track where the file's own coordinates put it, if they are those of a schematic."""

from stellwerk.model.layout import Layout
from stellwerk.views.schematic.shapes import Shapes


def as_given(layout: Layout) -> Shapes | None:
    return None
