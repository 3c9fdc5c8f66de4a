"""Tests that run a real Home Assistant process."""
