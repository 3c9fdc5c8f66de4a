"""Puts a meter in the Energy dashboard, and watches that it counts only once."""
