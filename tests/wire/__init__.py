"""Tests of the package that all three integrations share."""
