"""A real Home Assistant process on loopback, for the demo and the live tests."""

from .client import ApiError, Client, Login
from .environment import VERSION, install
from .instance import Instance, spare_port

__all__ = [
    "VERSION",
    "ApiError",
    "Client",
    "Instance",
    "Login",
    "install",
    "spare_port",
]
