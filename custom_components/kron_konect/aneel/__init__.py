"""Tariffs from the open data of ANEEL, Brazil's regulator. The data is under the ODbL."""
