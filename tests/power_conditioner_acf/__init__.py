"""Tests of the ACF integration."""
