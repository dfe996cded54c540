"""Decides the properties of a machine. Nothing here is about railways."""
