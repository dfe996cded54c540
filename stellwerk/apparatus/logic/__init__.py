"""Relay logic: the circuits as they are built, in place of a table and our idea of how it is obeyed."""
