"""Clauses in, answers and cores out. No other package imports z3."""
