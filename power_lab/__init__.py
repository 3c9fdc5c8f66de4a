"""Simulators of the three devices, and a demo that runs them in Home Assistant."""
