"""From facts to true times, and from those to hours. Pure functions only."""
