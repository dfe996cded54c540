"""The results of `timing`, as tables, text, JSON and plots."""
