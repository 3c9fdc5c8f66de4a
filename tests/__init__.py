"""Tests of the integrations and the lab."""
