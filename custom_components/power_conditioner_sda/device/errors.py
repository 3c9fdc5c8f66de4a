"""What an SDA can refuse. The reason is a translation key."""

from .wire.errors import LinkError


class RefusedCommandError(LinkError):
    """The conditioner answered, and kept another state than the one asked for."""

    reason = "command_refused"


class MissingFeatureError(LinkError):
    """This model ignores the command."""

    reason = "missing_feature"


class OldFirmwareError(LinkError):
    """The command came with firmware 1.19."""

    reason = "old_firmware"
