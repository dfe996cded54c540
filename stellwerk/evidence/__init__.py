"""A machine and its proof, in forms that others can check. Nothing here shares code with the prover, or uses z3."""
