"""The coordinator of an ACF power conditioner."""

from homeassistant.config_entries import ConfigEntry

from .common.coordinator import ConditionerCoordinator
from .device.client import Client
from .device.models import State

type AcfConfigEntry = ConfigEntry[AcfCoordinator]


class AcfCoordinator(ConditionerCoordinator[State]):
    """Polls the banks and the mains."""

    client: Client
