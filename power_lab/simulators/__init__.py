"""Simulators of the three devices, written from their manuals alone."""

from .acf import AcfSimulator
from .faults import FaultKind
from .konect.encoding import encode_record
from .konect.meter import KonectMeter
from .konect.modbus_tcp import ModbusTcp
from .konect.request import ModbusRequest
from .konect.rtu import RtuBus, with_crc
from .line import Line
from .pty_server import PtyServer
from .quirks import Quirks
from .request import Request
from .sda import SdaSimulator, SdaTimer
from .sda_log import SdaEvent
from .second_client import SecondClient
from .tcp_server import TcpServer

__all__ = [
    "AcfSimulator",
    "FaultKind",
    "KonectMeter",
    "Line",
    "ModbusRequest",
    "ModbusTcp",
    "PtyServer",
    "Quirks",
    "Request",
    "RtuBus",
    "SdaEvent",
    "SdaSimulator",
    "SdaTimer",
    "SecondClient",
    "TcpServer",
    "encode_record",
    "with_crc",
]
