"""Tests of the meter's client."""
