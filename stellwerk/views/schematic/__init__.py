"""The track diagram: where everything lies, and how it is drawn."""
