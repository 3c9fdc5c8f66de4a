# Copy of originals/dashboard/__init__.py, by scripts/sync-shared.
"""What this integration shares with the others. Every file here is a copy."""
