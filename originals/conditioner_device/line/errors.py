"""Why a conditioner's request can fail, beyond the errors of any wire."""

from ..wire.errors import DeviceError, LinkError


class TooLateError(LinkError):
    """The command's deadline passed before it could be sent. It never will be."""

    reason = "too_late"


class OtherClientError(LinkError):
    """The reply could be one that is meant for another program."""

    reason = "other_client"


class KeptOnError(DeviceError):
    """The command would leave off an outlet that must stay on."""

    reason = "kept_on"


class ResetWithdrawnError(DeviceError):
    """The outlet was switched off, or the link failed, while its reset waited."""

    reason = "reset_withdrawn"
