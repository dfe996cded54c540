"""NXSYS interlockings: a track layout and its relay circuits, in `.trk` files."""
