"""The lark grammars of the station language."""
