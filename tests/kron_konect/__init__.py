"""Tests of the Kron Konect integration."""
