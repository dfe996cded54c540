"""The stations that ship with stellwerk."""
