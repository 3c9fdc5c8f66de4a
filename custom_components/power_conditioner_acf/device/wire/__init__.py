"""Ports and sockets: naming them, opening them, and taking turns on them.

Each integration must work when copied alone, so all three hold this package, byte
for byte. Change one copy, then copy it over the others.
"""
