"""Model to model: what follows from a locking, and what a layout calls for."""
