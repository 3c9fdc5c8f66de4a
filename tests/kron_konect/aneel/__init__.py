"""Tests of the import of ANEEL's tariffs."""
