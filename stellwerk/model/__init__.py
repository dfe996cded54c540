"""Frozen plain data: what a file says, each item with the place where it says so."""
