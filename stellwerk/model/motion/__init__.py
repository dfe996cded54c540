"""Time and distance: trains, the lines that they run over, and the figures that a station gives."""
