"""The methods for a machine that settles after each step, as relays do."""
