"""Reads values as people type them, for every action and form.

Each parse function takes the name of the field. It raises InvalidInputError, which
names that field, for bad input and for input that has two readings.
"""
