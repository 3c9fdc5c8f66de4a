"""The Kron Konect meter.

Registers go by the manual's numbers: 30003 is input register 2, and 40001 is
holding register 0.
"""
