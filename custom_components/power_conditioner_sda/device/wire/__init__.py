# Copy of originals/wire/__init__.py, by scripts/sync-shared.
"""Ports and sockets: naming them, opening them, and taking turns on them."""
