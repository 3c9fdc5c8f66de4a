"""Talking to a conditioner over a line with no checksum and no request numbers."""
