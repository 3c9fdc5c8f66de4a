"""Timings on the real clock, against simulators in another process."""
