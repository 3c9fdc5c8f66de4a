# Copy of originals/conditioner_device/strays.py, by scripts/sync-shared.
"""The former name of LateReplies."""

from .line.late_replies import LateReplies as Strays

__all__ = ["Strays"]
