"""Steps thousands of states at once. This only finds runs and refutes guesses, so no verdict rests on it."""
