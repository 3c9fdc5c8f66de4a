# Copy of originals/conditioner_device/serial_link.py, by scripts/sync-shared.
"""The former name of Link."""

from .line.link import Link as SerialLink

__all__ = ["SerialLink"]
