"""A station as a finite system of Boolean variables and guarded actions, with one builder for each apparatus."""
