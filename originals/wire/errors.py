"""What can go wrong between Home Assistant and a device."""

from typing import ClassVar


class DeviceError(Exception):
    """Something could not be done with a device. The reason is a translation key."""

    reason: ClassVar[str]


class LinkError(DeviceError):
    """A request did not get its answer."""


class InvalidHostError(DeviceError):
    """The text is not a host name or an IP address."""

    reason = "invalid_host"


class PortMissingError(LinkError):
    """No serial port has this name."""

    reason = "port_missing"


class PortBusyError(LinkError):
    """Another program or integration holds the serial port."""

    reason = "port_busy"


class PortUnusableError(LinkError):
    """The port is forbidden, is not a serial port, or refuses the settings."""

    reason = "port_unusable"


class PortNotReadyError(LinkError):
    """The port belongs to ESPHome, which has not loaded or has lost its device."""

    reason = "port_not_ready"


class NotRfc2217Error(LinkError):
    """The host takes the connection, and does not negotiate a serial port."""

    reason = "not_rfc2217"


class RefusedConnectionError(LinkError):
    """The host is there, and nothing listens on the port."""

    reason = "connection_refused"


class HostUnreachableError(LinkError):
    """The host's name is unknown, or the host does not respond."""

    reason = "host_unreachable"


class ConnectionLostError(LinkError):
    """The port or socket went away."""

    reason = "connection_lost"


class NoAnswerError(LinkError):
    """No valid reply came in time."""

    reason = "no_answer"


class WrongDeviceError(LinkError):
    """Another kind of device answers."""

    reason = "wrong_device"


class OutcomeUnknownError(LinkError):
    """A command went out, and nothing tells whether it was carried out."""

    reason = "outcome_unknown"


class QueueFullError(LinkError):
    """Commands come faster than the link carries them. This one was not sent."""

    reason = "queue_full"


class LinkClosedError(LinkError):
    """The link was closed for good."""

    reason = "link_closed"
