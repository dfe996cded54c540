"""The signal box in the browser."""
