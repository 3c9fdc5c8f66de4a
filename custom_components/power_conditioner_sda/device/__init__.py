# Copy of originals/conditioner_device/__init__.py, by scripts/sync-shared.
"""The conditioner itself: frames, link and client. It imports no Home Assistant."""
