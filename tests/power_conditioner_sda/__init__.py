"""Tests of the SDA integration."""
