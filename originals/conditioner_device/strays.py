"""The former name of LateReplies."""

from .line.late_replies import LateReplies as Strays

__all__ = ["Strays"]
