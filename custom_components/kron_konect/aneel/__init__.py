"""Tariffs from the open data of ANEEL, Brazil's regulator, which is under the ODbL."""
