"""What can go wrong with a meter, beyond the link to it."""

from .wire.errors import LinkError, NoAnswerError, WrongDeviceError


class GarbledAnswerError(NoAnswerError):
    """Bytes came, and they were not the reply."""


class SecondClientError(NoAnswerError):
    """Another program keeps the link too busy to get a sure reply."""

    reason = "second_client"


class RefusedError(LinkError):
    """The meter answered with a Modbus exception."""

    reason = "refused"


class UnsupportedError(RefusedError):
    """The meter has no such function or register."""


class BusyError(LinkError):
    """The meter asks to be asked again later."""

    reason = "busy"


class UnansweredError(RefusedError):
    """The meter tells who it is, and keeps silent on this one request."""


class CrowdedOutError(UnansweredError):
    """The reply to this one request cannot be told from another program's."""

    reason = "second_client"


class UnsupportedModelError(WrongDeviceError):
    """A Kron meter of another kind answers. The text is its name."""

    reason = "unsupported_model"


class WrongMeterError(LinkError):
    """A Konect with another serial number has taken this address."""

    reason = "wrong_meter"


class LineConflictError(LinkError):
    """The port is already open at another speed, or for another protocol."""

    reason = "line_conflict"


class FloatOrderError(LinkError):
    """No reading of the float order gives a plausible voltage and frequency."""

    reason = "float_order"


class NotAppliedError(LinkError):
    """Reading back shows that a write did not take."""

    reason = "not_applied"


class AddressTakenError(LinkError):
    """Something already answers at the address."""

    reason = "address_taken"


class MemoryUnreadableError(LinkError):
    """The mass memory gives answers that cannot be placed."""

    reason = "memory_unreadable"


class InvalidInputError(Exception):
    """The request makes no sense for this meter. Nothing was sent."""

    def __init__(self, reason: str, **placeholders: str) -> None:
        """Name the cause by a translation key, and give its details."""
        super().__init__(reason, placeholders)
        self.reason = reason
        self.placeholders = placeholders
