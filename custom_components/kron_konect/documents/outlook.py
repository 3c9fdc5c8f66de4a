"""The running bill, for its sensors, and whether the meter logs what that needs."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
import logging
from typing import override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import callback
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator
from homeassistant.util import dt as dt_util

from ..billing.bill import make_bill
from ..billing.costs import EXPORT
from ..billing.cycles import Cycle
from ..billing.demand import DEMAND
from ..billing.measurement import CAPACITIVE, INDUCTIVE
from ..billing.terms import total
from ..device.errors import InvalidInputError
from ..device.wire.errors import LinkError
from ..history.errors import HistoryError
from ..history.logger_setup import logged_keys
from ..issues import Issue, clear_issue, raise_issue
from ..presentation.quantity_names import quantity_name
from .bills import Bills, Request, held_before, today

_LOGGER = logging.getLogger(__name__)
# What the meter must log for a term, beyond its imported energy.
_NEEDED = {
    "net_metering": (EXPORT,),
    "export_price": (EXPORT,),
    "demand_price": (DEMAND,),
    "reactive_price": (INDUCTIVE, CAPACITIVE),
}
# The days of records that a forecast needs, since use follows the time of day.
_LEAST_DAYS = 1


@dataclass(frozen=True)
class Outlook:
    """Where the running cycle stands, and where it will end."""

    cycle: Cycle
    so_far: float | None
    forecast: float | None
    credit: float


class OutlookCoordinator(DataUpdateCoordinator[Outlook | None]):
    """Works the running bill out after each change of the archive, and each hour."""

    config_entry: ConfigEntry

    def __init__(self, entry: ConfigEntry, bills: Bills) -> None:
        """Follow the tariffs and the hours, until the entry is unloaded."""
        super().__init__(
            bills.history.hass,
            _LOGGER,
            config_entry=entry,
            name=f"{entry.title} bill",
            update_interval=timedelta(hours=1),
        )
        self._bills = bills
        entry.async_on_unload(bills.history.tariffs.async_add_listener(self.renew))
        bills.history.publisher.followers.append(self.renew)

    @callback
    def renew(self) -> None:
        """Work it out again, in the background."""
        with suppress(HistoryError):
            self._bills.history.jobs.start(self.async_refresh())

    @override
    async def _async_update_data(self) -> Outlook | None:
        # There is no tariff, or a repair says what is wrong with the archive.
        with suppress(InvalidInputError, HistoryError):
            await self._check_logger()
            return (
                await self._look_ahead() if self._bills.history.tariffs.data else None
            )
        return None

    async def _look_ahead(self) -> Outlook:
        closed = await self._bills.closed()
        cycle = self._bills.calendar(list(closed)).running(today())
        found = await self._bills.reckon(cycle, Request(), closed, fetch=False)
        share, forecast = found.measurement.recorded_share, None
        if share * len(cycle.days) >= _LEAST_DAYS:
            whole = found.measurement.quantities(found.terms.is_blue, 1 / share)
            held, _ = held_before(cycle, closed)
            forecast = float(make_bill(found.terms, whole, held).total)
        return Outlook(
            cycle,
            float(found.bill.total) if found.measured.imported else None,
            forecast,
            float(total(credit.energy for credit in found.bill.settlement.left)),
        )

    async def _check_logger(self) -> None:
        history, entry = self._bills.history, self.config_entry
        tariff = history.tariffs.tariff_at(dt_util.utcnow())
        needed = {
            k: None for term in _NEEDED if getattr(tariff, term) for k in _NEEDED[term]
        }
        if needed and not self._bills.is_meter_there():
            return
        with suppress(LinkError):
            logged = await logged_keys(history) if needed else ()
            if names := [
                await quantity_name(self.hass, k) for k in needed if k not in logged
            ]:
                raise_issue(
                    self.hass, entry, Issue.NOT_LOGGED, {"missing": ", ".join(names)}
                )
            else:
                clear_issue(self.hass, entry, Issue.NOT_LOGGED)
