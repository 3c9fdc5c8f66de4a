"""Long runs over a faulty line, on a clock that skips idle time."""
