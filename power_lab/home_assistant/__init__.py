"""A real Home Assistant process on loopback, for the demo and the live tests."""

from .client import ApiError, Client
from .environment import VERSION, install
from .instance import Instance

__all__ = ["VERSION", "ApiError", "Client", "Instance", "install"]
