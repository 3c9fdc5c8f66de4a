"""What an SDA can refuse. The reason is a translation key."""

from .wire.errors import DeviceError


class RefusedCommandError(DeviceError):
    """The conditioner answered, and kept another state than the one asked for."""

    reason = "command_refused"


class MissingFeatureError(DeviceError):
    """This model ignores the command."""

    reason = "missing_feature"


class UnreadableSettingError(DeviceError):
    """The half of a setting that should be kept has a value that makes no sense."""

    reason = "unreadable_setting"


class OldFirmwareError(DeviceError):
    """The command came with firmware 1.19."""

    reason = "old_firmware"
