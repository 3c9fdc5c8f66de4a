"""What all simulated devices share, and how a server sees them."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
import math

from .faults import Fault, FaultKind, Faults
from .line import Line
from .request import Request


@dataclass(slots=True)
class Reply:
    """A device's answer, on its way to the wire."""

    frames: list[bytes]
    faults: Faults
    """Those of the device that answers."""
    fault: Fault | None
    character_time: float = 0.0
    """Seconds for each byte at real line speed."""
    silence: float = 0.0
    """Seconds between the request's end and the reply at real line speed."""
    exposed: int | None = None
    """How many leading bytes the transport leaves open to corruption; else all."""
    arrives_at: float = math.inf
    """The loop time at which its first copy is whole, once a server has queued it."""


class Endpoint(ABC):
    """What a server serves: something that finds frames and answers them."""

    frame_gap: float = math.inf
    """Seconds of silence after which an unfinished frame is dropped."""
    max_sockets: float = math.inf
    open_sockets = 0
    reply_end = -math.inf
    """The loop time at which the last punctual reply ended."""

    @property
    def boots(self) -> int:
        """A number that changes whenever the endpoint forgets its sockets."""
        return 0

    @abstractmethod
    def take_frame(self, buffer: bytearray) -> bytes | None:
        """Remove and return the next whole frame, dropping any junk before it."""

    @abstractmethod
    def answer(self, frame: bytes, time: float, sender: Line | None) -> Reply | None:
        """Handle a frame that arrived at `time` from a port set to `sender`."""


class RequestLog[R: Request]:
    """The latest requests, and the count of all."""

    def __init__(self) -> None:
        """Start empty."""
        self.requests: list[R] = []
        self.request_count = 0
        self.log_limit = 20_000
        """Each log keeps at least this many entries, and at most twice as many."""

    def _log_request(self, request: R) -> None:
        self.request_count += 1
        self._log(self.requests, request)

    def _log(self, log: list[R], request: R) -> None:
        log.append(request)
        if len(log) > 2 * self.log_limit:
            del log[: len(log) - self.log_limit]


class Device[R: Request](RequestLog[R], ABC):
    """Power, faults, and the writes that were carried out."""

    def __init__(self) -> None:
        """Start switched on."""
        super().__init__()
        self.powered = True
        self.faults = Faults()
        self.writes: list[R] = []

    def power_off(self) -> None:
        """Fall silent."""
        self.powered = False

    def power_on(self) -> None:
        """Answer again."""
        self.powered = True

    def receive(self, request: R) -> Reply | None:
        """Log a request and, unless it is ignored or lost, carry it out."""
        self._log_request(request)
        if not self.powered:
            request.ignored = "off"
        if request.ignored:
            return None
        drawn = self.faults.draw(request) if self.faults.pending else None
        if drawn is None:
            frames = self._carry_out(request)
            return Reply(frames, self.faults, None) if frames else None
        return self._receive_with_fault(request, *drawn)

    def _receive_with_fault(
        self, request: R, rule: Fault, fault: Fault
    ) -> Reply | None:
        if fault.kind is FaultKind.REQUEST_LOST:
            request.ignored = "lost"
            self.faults.spend(request, rule, fault)
            return None
        self._prepare_fault(fault)
        if not (frames := self._carry_out(request)):
            return None
        self.faults.spend(request, rule, fault)
        if fault.kind is FaultKind.REPLY_LOST:
            return None
        if fault.kind is FaultKind.REPLACED and fault.data:
            frames = [fault.data]
        return Reply(frames, self.faults, fault)

    def _prepare_fault(self, fault: Fault) -> None:
        """Start a fault that lies in the device, not on the wire."""

    @abstractmethod
    def _carry_out(self, request: R) -> list[bytes]:
        """Do what a request asks, and return the frames of the reply."""
