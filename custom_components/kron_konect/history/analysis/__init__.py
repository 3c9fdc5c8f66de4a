"""Tariffs, voltage quality and summaries. Pure functions only."""
