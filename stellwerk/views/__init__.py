"""Results as terminal text, JSON, tables and pictures."""
