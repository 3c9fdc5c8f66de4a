"""What an SDA reports. A field whose value makes no sense is None."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, time, tzinfo
from enum import StrEnum

from .conditioner import Mains

OUTLETS = range(1, 5)
MAX_OFF_TIME = 180
MAX_SLEEP_MINUTES = 90


class BlockState(StrEnum):
    """The state of a block of outlets."""

    OFF = "off"
    ON = "on"
    RESETTING = "resetting"


class ProtectionMode(StrEnum):
    """Whether one pair of voltage limits serves all blocks."""

    GENERAL = "general"
    PER_BLOCK = "per_block"


class Feature(StrEnum):
    """What only some models can be asked for. Each names a field of Settings."""

    VERSION = "version"
    PROTECTION = "protection"
    SLEEP = "sleep"
    POWER_ON = "power_on"
    POWER_OFF = "power_off"
    EVENTS = "events"


TIMERS = (Feature.POWER_ON, Feature.POWER_OFF)


@dataclass(frozen=True)
class Status:
    """The blocks and the mains. The protocol gives current and power no unit."""

    blocks: Mapping[int, BlockState | None]
    mains: Mains | None
    voltage: int
    raw_current: int
    raw_power: int
    frequency: int

    def is_in(self, block: int, state: BlockState) -> bool | None:
        """Return whether a block is in this state, if that is known."""
        return None if self.blocks[block] is None else self.blocks[block] is state


@dataclass(frozen=True)
class Version:
    """The model's name and its firmware."""

    model: str | None
    firmware: str | None


@dataclass(frozen=True)
class Protection:
    """The voltages at which each block is cut off."""

    mode: ProtectionMode | None
    overvoltage: Mapping[int, int]
    undervoltage: Mapping[int, int]


@dataclass(frozen=True)
class Sleep:
    """The countdown to switching off."""

    minutes: int | None
    enabled: bool | None


@dataclass(frozen=True)
class Timer:
    """A daily switching time, by the conditioner's clock."""

    at: time | None
    enabled: bool | None


@dataclass(frozen=True)
class MainsEvent:
    """A logged over- or undervoltage."""

    type: Mains | None
    start: datetime | None
    start_voltage: int
    end: datetime | None
    end_voltage: int | None

    def describe(self, zone: tzinfo) -> dict[str, str | int | None]:
        """Return the times and voltages, given the zone of the conditioner's clock."""
        start, end = (
            moment.replace(tzinfo=zone).isoformat() if moment else None
            for moment in (self.start, self.end)
        )
        return {
            "start": start,
            "start_voltage": self.start_voltage,
            "end": end,
            "end_voltage": self.end_voltage,
        }


@dataclass(frozen=True)
class Settings:
    """What changes seldom. A field is None unless the device answers for it."""

    version: Version | None = None
    protection: Protection | None = None
    sleep: Sleep | None = None
    power_on: Timer | None = None
    power_off: Timer | None = None
    # Oldest first.
    events: tuple[MainsEvent, ...] | None = None

    @property
    def has_firmware_1_19(self) -> bool:
        """Return whether a read that came with 1.19, or later, is answered."""
        return self.protection is not None or self.version is not None

    @property
    def will_switch_off(self) -> bool:
        """Return whether the conditioner is set to switch itself off."""
        return any(s and s.enabled for s in (self.sleep, self.power_off))

    def timer(self, timer: Feature) -> Timer | None:
        """Return the power-on or the power-off timer."""
        return self.power_on if timer is Feature.POWER_ON else self.power_off


@dataclass(frozen=True)
class State:
    """All that is known of the conditioner."""

    status: Status
    master: bool | None
    settings: Settings

    def can_reset(self, block: int) -> bool:
        """Return whether the block can be reset."""
        return block in self.status.blocks and self.settings.has_firmware_1_19

    def is_resetting(self, block: int) -> bool:
        """Return whether the block is off, and will come back by itself."""
        return self.status.blocks[block] is BlockState.RESETTING

    def may_be_cut_off(self, block: int) -> bool:
        """Return whether protection may keep the block off, even if it is told on."""
        return self.status.mains in (Mains.OVERVOLTAGE, Mains.UNDERVOLTAGE)
