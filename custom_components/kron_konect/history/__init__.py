"""Stored records: the archive, its CSV exports and its long-term statistics."""
