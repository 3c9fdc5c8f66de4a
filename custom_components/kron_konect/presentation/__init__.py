"""How readings are shown: their names, which are on by default, and charts."""
