"""The sensors that look ahead: the running bill, the credits and the demand."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, override

from homeassistant.components.sensor import (
    SensorDeviceClass,
    SensorEntity,
    SensorEntityDescription,
    SensorStateClass,
)
from homeassistant.const import UnitOfEnergy, UnitOfPower
from homeassistant.core import callback
from homeassistant.helpers.update_coordinator import CoordinatorEntity
from homeassistant.util import dt as dt_util

from .billing.prices import Period
from .billing.quarter import QuarterForecast
from .coordinator import KonectEntry
from .documents.outlook import Outlook, OutlookCoordinator
from .entity import KonectEntity, MeterEntity

_POWER = "active_power"


@dataclass(frozen=True, kw_only=True)
class BillSensorDescription(SensorEntityDescription):
    """One figure of the running bill."""

    value_fn: Callable[[Outlook], float | None]


BILL_SO_FAR, BILL_FORECAST, CREDIT_BALANCE = (
    BillSensorDescription(
        key="bill_so_far",
        device_class=SensorDeviceClass.MONETARY,
        suggested_display_precision=2,
        value_fn=lambda outlook: outlook.so_far,
    ),
    BillSensorDescription(
        key="bill_forecast",
        device_class=SensorDeviceClass.MONETARY,
        suggested_display_precision=2,
        value_fn=lambda outlook: outlook.forecast,
    ),
    BillSensorDescription(
        key="credit_balance",
        device_class=SensorDeviceClass.ENERGY_STORAGE,
        state_class=SensorStateClass.MEASUREMENT,
        native_unit_of_measurement=UnitOfEnergy.KILO_WATT_HOUR,
        suggested_display_precision=0,
        value_fn=lambda outlook: outlook.credit,
    ),
)


class BillSensor(CoordinatorEntity[OutlookCoordinator], KonectEntity, SensorEntity):
    """A figure of the running cycle. It does not need the meter."""

    entity_description: BillSensorDescription

    def __init__(self, entry: KonectEntry, description: BillSensorDescription) -> None:
        """Describe the sensor."""
        super().__init__(entry.runtime_data.outlook)
        self.entity_description = description
        self._identify(entry, description.key)

    @property
    @override
    def native_unit_of_measurement(self) -> str:
        unit = self.entity_description.native_unit_of_measurement
        return unit or self.hass.config.currency

    @property
    @override
    def native_value(self) -> float | None:
        outlook = self.coordinator.data
        return self.entity_description.value_fn(outlook) if outlook else None

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any] | None:
        outlook = self.coordinator.data
        return outlook.cycle._asdict() if outlook else None


class DemandForecastSensor(MeterEntity, SensorEntity):
    """Where this quarter of an hour will end."""

    _attr_device_class = SensorDeviceClass.POWER
    _attr_state_class = SensorStateClass.MEASUREMENT
    _attr_native_unit_of_measurement = UnitOfPower.KILO_WATT
    _attr_suggested_display_precision = 1

    def __init__(self, entry: KonectEntry) -> None:
        """Have the power polled."""
        super().__init__(entry, "demand_forecast", needs=_POWER)
        self._tariffs = entry.runtime_data.history.tariffs
        self._forecast = QuarterForecast()

    @override
    async def async_added_to_hass(self) -> None:
        self._take_reading()
        await super().async_added_to_hass()

    @callback
    @override
    def _handle_coordinator_update(self) -> None:
        self._take_reading()
        super()._handle_coordinator_update()

    def _take_reading(self) -> None:
        watts, now = self.coordinator.data.get(_POWER), dt_util.utcnow()
        if self.available and isinstance(watts, int | float):
            forecast = self._forecast.update(now.timestamp(), watts / 1000)
            self._attr_native_value = round(forecast, 2)
        else:
            self._forecast.forget()
            self._attr_native_value = None

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        contract = None
        if slot := self._tariffs.slot_at(dt_util.utcnow()):
            at_peak = slot.period is Period.PEAK and slot.tariff.peak_contracted_demand
            contract = at_peak or slot.tariff.contracted_demand
        return {"contracted_demand": contract}
