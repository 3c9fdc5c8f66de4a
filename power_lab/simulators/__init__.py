"""Simulators of the three devices, written from their manuals alone."""

from .acf import AcfSimulator
from .faults import FaultKind
from .line import Line
from .pty_server import PtyServer
from .request import Request
from .sda import SdaSimulator, SdaTimer
from .sda_log import SdaEvent
from .tcp_server import TcpServer

__all__ = [
    "AcfSimulator",
    "FaultKind",
    "Line",
    "PtyServer",
    "Request",
    "SdaEvent",
    "SdaSimulator",
    "SdaTimer",
    "TcpServer",
]
