"""From the meter to the archive: what to read next, and where it belongs."""
