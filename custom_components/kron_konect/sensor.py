"""Sensors: the meter's readings, its clock's drift, the archive and the tariff."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime
from functools import partial
from typing import override

from homeassistant.components.sensor import (
    RestoreSensor,
    SensorDeviceClass,
    SensorEntity,
    SensorEntityDescription,
    SensorStateClass,
)
from homeassistant.const import PERCENTAGE, EntityCategory, UnitOfTime
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.event import async_track_utc_time_change
from homeassistant.helpers.typing import StateType
from homeassistant.helpers.update_coordinator import CoordinatorEntity
from homeassistant.util import dt as dt_util

from .bill_sensors import (
    BILL_FORECAST,
    BILL_SO_FAR,
    CREDIT_BALANCE,
    BillSensor,
    DemandForecastSensor,
)
from .billing.prices import Period, Slot
from .coordinator import KonectEntry
from .device.poller import CLOCK_DRIFT
from .device.quantities import Measure, Quantity
from .device.totals import TotalGuard
from .energy_dashboard.power import INVERTED_POWER, InvertedPowerSensor
from .entity import KonectEntity, ReadingEntity, is_read_only, quantities_of, sensor_of
from .history.status import HistoryStatus, StatusCoordinator
from .history.tariff_book import TariffBook
from .roster import roster_of
from .running_total import StoredTotal, last_shown, next_offset, shifted

PARALLEL_UPDATES = 0

_DEVICE_CLASSES = {
    Measure.VOLTAGE: SensorDeviceClass.VOLTAGE,
    Measure.CURRENT: SensorDeviceClass.CURRENT,
    Measure.FREQUENCY: SensorDeviceClass.FREQUENCY,
    Measure.ACTIVE_POWER: SensorDeviceClass.POWER,
    Measure.REACTIVE_POWER: SensorDeviceClass.REACTIVE_POWER,
    Measure.APPARENT_POWER: SensorDeviceClass.APPARENT_POWER,
    Measure.POWER_FACTOR: SensorDeviceClass.POWER_FACTOR,
    Measure.PULSE_WIDTH: SensorDeviceClass.DURATION,
    Measure.HOURS: SensorDeviceClass.DURATION,
    Measure.DAYS: SensorDeviceClass.DURATION,
    Measure.ACTIVE_ENERGY: SensorDeviceClass.ENERGY,
    Measure.REACTIVE_ENERGY: SensorDeviceClass.REACTIVE_ENERGY,
    Measure.ENERGY_AMOUNT: SensorDeviceClass.ENERGY,
    Measure.ACTIVE_DEMAND: SensorDeviceClass.POWER,
    Measure.APPARENT_DEMAND: SensorDeviceClass.APPARENT_POWER,
    Measure.TEMPERATURE: SensorDeviceClass.TEMPERATURE,
    Measure.DATE: SensorDeviceClass.DATE,
}
_WITHOUT_STATISTICS = (Measure.ENERGY_AMOUNT, Measure.DAYS, Measure.DATE, Measure.TEXT)


@dataclass(frozen=True, kw_only=True)
class HistorySensorDescription(SensorEntityDescription):
    """A sensor of the archive's status."""

    value_fn: Callable[[HistoryStatus], StateType | datetime]


HISTORY_SENSORS = (
    HistorySensorDescription(
        key="sync_progress",
        native_unit_of_measurement=PERCENTAGE,
        value_fn=lambda status: status.progress,
    ),
    HistorySensorDescription(
        key="sync_time_left",
        device_class=SensorDeviceClass.DURATION,
        native_unit_of_measurement=UnitOfTime.SECONDS,
        suggested_display_precision=0,
        value_fn=lambda status: status.time_left,
    ),
    HistorySensorDescription(
        key="memory_used",
        native_unit_of_measurement=PERCENTAGE,
        value_fn=lambda status: status.memory_used,
    ),
    HistorySensorDescription(
        key="newest_record",
        device_class=SensorDeviceClass.TIMESTAMP,
        value_fn=lambda status: status.newest_record,
    ),
)


@dataclass(frozen=True, kw_only=True)
class TariffSensorDescription(SensorEntityDescription):
    """A sensor of the tariff in force."""

    value_fn: Callable[[Slot], StateType]
    is_price: bool = False


TARIFF_SENSORS = (
    TariffSensorDescription(
        key="tariff_period",
        device_class=SensorDeviceClass.ENUM,
        options=[period.value for period in Period],
        value_fn=lambda slot: slot.period.value,
    ),
    TariffSensorDescription(
        key="tariff_price",
        suggested_display_precision=5,
        is_price=True,
        value_fn=lambda slot: round(slot.price, 9),
    ),
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: KonectEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add a meter's sensors."""
    sensors: list[SensorEntity] = [
        (TotalSensor if quantity.measure.is_total else ReadingSensor)(entry, quantity)
        for quantity in quantities_of(entry)
        if quantity.measure not in (Measure.STATE, Measure.FAULTS)
    ]
    if not is_read_only(entry):
        sensors.append(ClockDriftSensor(entry, CLOCK_DRIFT))
        sensors += (HistorySensor(entry, row) for row in HISTORY_SENSORS)
    if sensor_of(hass, entry, INVERTED_POWER):
        sensors.append(InvertedPowerSensor(entry))
    async_add_entities(sensors)

    book, waiting = entry.runtime_data.history.tariffs, list(_WITH_A_TERM)

    @callback
    def add_once_needed() -> None:
        terms = {"", *(name for dated in book.data for name in dated.tariff.terms())}
        needed = [row for row in waiting if book.data and row[0] in terms]
        waiting[:] = [row for row in waiting if row not in needed]
        async_add_entities([make(entry) for _, make in needed])

    entry.async_on_unload(book.async_add_listener(add_once_needed))
    add_once_needed()


class _ValueSensor(ReadingEntity, SensorEntity):
    @property
    @override
    def native_value(self) -> StateType | date:
        return None if isinstance(value := self.reading, tuple) else value


class ReadingSensor(_ValueSensor):
    """One quantity of the meter."""

    def __init__(self, entry: KonectEntry, quantity: Quantity) -> None:
        """Describe the sensor by what its quantity measures."""
        super().__init__(entry, quantity.key)
        measure = quantity.measure
        self._attr_device_class = _DEVICE_CLASSES.get(measure)
        self._attr_native_unit_of_measurement = measure.unit
        self._attr_suggested_display_precision = measure.digits
        if measure.is_total:
            self._attr_state_class = SensorStateClass.TOTAL_INCREASING
        elif measure not in _WITHOUT_STATISTICS:
            self._attr_state_class = SensorStateClass.MEASUREMENT


class TotalSensor(ReadingSensor, RestoreSensor):
    """A total, which holds its value through a dip or a spike, across a restart too."""

    def __init__(self, entry: KonectEntry, quantity: Quantity) -> None:
        """Start with nothing believed."""
        super().__init__(entry, quantity)
        self._entry = entry
        self._guard = TotalGuard()
        self._read_at: float | None = None

    @override
    async def async_added_to_hass(self) -> None:
        if last := await last_shown(self.hass, self.entity_id):
            self._guard.believe(shifted(last.value, -self._offset))
            self._read_at = last.read_at
        self._take_reading()
        await super().async_added_to_hass()

    @property
    @override
    def native_value(self) -> float | None:
        return None if self.reading is None else self._shown

    @property
    @override
    def extra_state_attributes(self) -> dict[str, float] | None:
        return {"offset": self._offset} if self._offset else None

    @property
    @override
    def extra_restore_state_data(self) -> StoredTotal:
        return StoredTotal(self._shown, self.native_unit_of_measurement, self._read_at)

    @property
    def _offset(self) -> float:
        return roster_of(self.hass).offset(str(self._entry.unique_id), self.key)

    @property
    def _shown(self) -> float | None:
        believed = self._guard.believed
        return None if believed is None else shifted(believed, self._offset)

    @callback
    @override
    def _handle_coordinator_update(self) -> None:
        self._take_reading()
        super()._handle_coordinator_update()

    def _take_reading(self) -> None:
        coordinator, guard, value = self.coordinator, self._guard, self.reading
        if not self.available or not isinstance(value, int | float):
            guard.interrupt()
            return
        before = guard.believed
        if self.key in coordinator.just_reset and value < (before or 0):
            guard.believe(value)
        else:
            guard.update(
                value,
                coordinator.read_at[self.key],
                # With nothing to compare, only a meter that reads all zero is suspect.
                doubt_zero=coordinator.data.get("active_energy_import") == 0,
            )
        if guard.believed == value:
            age = self.hass.loop.time() - coordinator.read_at[self.key]
            self._read_at = round(dt_util.utcnow().timestamp() - age)
            if offset := self._offset:
                self._keep_offset(next_offset(before, value, offset))

    def _keep_offset(self, offset: float) -> None:
        if offset != self._offset:
            key = str(self._entry.unique_id)
            roster_of(self.hass).set_offset(key, self.key, offset)


class ClockDriftSensor(_ValueSensor):
    """How far the meter's clock is ahead."""

    _attr_device_class = SensorDeviceClass.DURATION
    _attr_entity_category = EntityCategory.DIAGNOSTIC
    _attr_native_unit_of_measurement = UnitOfTime.SECONDS
    _attr_state_class = SensorStateClass.MEASUREMENT
    _attr_suggested_display_precision = 0


class HistorySensor(CoordinatorEntity[StatusCoordinator], KonectEntity, SensorEntity):
    """One figure of the archive's status."""

    entity_description: HistorySensorDescription
    _attr_entity_category = EntityCategory.DIAGNOSTIC

    def __init__(
        self, entry: KonectEntry, description: HistorySensorDescription
    ) -> None:
        """Describe the sensor."""
        super().__init__(entry.runtime_data.history.status)
        self.entity_description = description
        self._identify(entry, description.key)

    @property
    @override
    def native_value(self) -> StateType | datetime:
        return self.entity_description.value_fn(self.coordinator.data)


class TariffSensor(CoordinatorEntity[TariffBook], KonectEntity, SensorEntity):
    """The present period or price. It does not need the meter."""

    entity_description: TariffSensorDescription

    def __init__(
        self, entry: KonectEntry, description: TariffSensorDescription
    ) -> None:
        """Describe the sensor."""
        super().__init__(entry.runtime_data.history.tariffs)
        self.entity_description = description
        self._identify(entry, description.key)

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        # A timer for the period's end would miss a change of the host's clock or zone.
        self.async_on_remove(
            async_track_utc_time_change(self.hass, self._on_minute, second=0)
        )

    @callback
    def _on_minute(self, _: datetime) -> None:
        self.async_write_ha_state()

    @property
    @override
    def native_unit_of_measurement(self) -> str | None:
        is_price = self.entity_description.is_price
        return f"{self.hass.config.currency}/kWh" if is_price else None

    @property
    @override
    def native_value(self) -> StateType:
        slot = self.coordinator.slot_at(dt_util.utcnow())
        return self.entity_description.value_fn(slot) if slot else None


# The sensors that come with the first tariff to have a term, or with any tariff.
_WITH_A_TERM: tuple[tuple[str, Callable[[KonectEntry], SensorEntity]], ...] = (
    *(("", partial(TariffSensor, description=row)) for row in TARIFF_SENSORS),
    ("", partial(BillSensor, description=BILL_SO_FAR)),
    ("", partial(BillSensor, description=BILL_FORECAST)),
    ("net_metering", partial(BillSensor, description=CREDIT_BALANCE)),
    ("contracted_demand", DemandForecastSensor),
)
