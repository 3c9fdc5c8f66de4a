"""The former name of Link."""

from .line.link import Link as SerialLink

__all__ = ["SerialLink"]
