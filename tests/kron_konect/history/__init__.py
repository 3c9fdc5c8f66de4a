"""Tests of the archive, the exports and the statistics."""
