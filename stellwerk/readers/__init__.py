"""Bytes to model. `recognise.read_station` is the way in."""
