# Copy of originals/conditioner_device/line/__init__.py, by scripts/sync-shared.
"""Talking to a conditioner over a line with no checksum and no request numbers."""
