# Copy of originals/conditioner_common/__init__.py, by scripts/sync-shared.
"""What this integration shares with the others. Every file here is a copy."""
