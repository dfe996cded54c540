"""Time and distance at a station: what braking needs of it, how long its routes are occupied, and its hump."""
