"""Steps a machine. Nothing here is about railways."""
