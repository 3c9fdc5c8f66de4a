"""Keeps a meter's tariffs current, if its owner has asked for that."""

from dataclasses import asdict, dataclass, replace
from datetime import datetime, timedelta
import logging
from typing import Any

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.event import async_track_time_interval
from homeassistant.helpers.storage import Store
from homeassistant.util import dt as dt_util

from ..billing.prices import in_force
from ..const import DOMAIN
from ..coordinator import KonectEntry
from ..helpers import Attempt, error_text, notify, translate
from ..timeline.span import DUSK, HOUR
from .importer import Import, Kind, Source
from .merge import modality_of

_LOGGER = logging.getLogger(__name__)
_VERSION = 1
_TICK = timedelta(hours=1)
_BETWEEN_CHECKS = 24 * HOUR


@dataclass(frozen=True)
class Subscription:
    """What is kept current."""

    cnpj: str
    subgroup: str
    modality: str
    # When the newest imported prices begin. The owner may have corrected all up to it.
    newest: int
    checked_at: float


@dataclass
class Updates:
    """One meter's subscription, which is stored only while there is one."""

    _hass: HomeAssistant
    _entry: KonectEntry

    @property
    def _store(self) -> Store[dict[str, Any]]:
        # A new one each time, since the action and the form write the same file.
        return Store(self._hass, _VERSION, f"{DOMAIN}.aneel.{self._entry.entry_id}")

    async def subscription(self) -> Subscription | None:
        """Return what the owner has asked to keep current, if anything."""
        stored = await self._store.async_load()
        return Subscription(**stored) if stored else None

    async def follow(self, done: Import) -> None:
        """Keep an import current from now on."""
        newest = done.merge.start_of(max(done.merge.prices.changes()))
        newest = max(newest, done.merge.since - 1)
        kind, cnpj = done.kind, done.distributor.key
        await self._save(
            Subscription(cnpj, kind.subgroup, kind.modality, newest, _now())
        )

    async def stop(self) -> None:
        """Ask the service no more."""
        await self._store.async_remove()

    @callback
    def watch(self) -> None:
        """See each hour whether a check is due, so that restarts do not put it off."""

        @callback
        def tick(_: datetime) -> None:
            self._entry.async_create_background_task(self._hass, self._check(), "aneel")

        self._entry.async_on_unload(
            async_track_time_interval(self._hass, tick, _TICK, cancel_on_shutdown=True)
        )

    async def _check(self) -> None:
        wanted = await self.subscription()
        if not wanted or 0 <= _now() - wanted.checked_at < _BETWEEN_CHECKS:
            return
        await self._save(wanted := replace(wanted, checked_at=_now()))
        with Attempt() as attempt:
            await self._update(wanted)
        if attempt.error:
            cause = await error_text(self._hass, attempt.error)
            _LOGGER.warning("%s: tariffs not updated: %s", self._entry.title, cause)

    async def _update(self, wanted: Subscription) -> None:
        hass, history = self._hass, self._entry.runtime_data.history
        await history.tariffs.load()
        current = in_force(known := history.tariffs.data, _now())
        if not current or modality_of(current.tariff) != wanted.modality:
            # The owner has since moved to another modality, by hand.
            await self.stop()
            return
        source, kind = await Source.open(hass), Kind(wanted.subgroup, wanted.modality)
        found = await source.read(wanted.cnpj, kind, known, {})
        if await self.subscription() != wanted:
            return
        starts = map(found.merge.start_of, found.merge.prices.changes())
        since = min((start for start in starts if start > wanted.newest), default=DUSK)
        found.merge = replace(found.merge, since=since)
        if await found.save(history):
            name = found.distributor.label
            text = await translate(hass, "common.aneel_updated", distributor=name)
            notes = await found.notes(hass, history.tariffs.data)
            await notify(hass, self._entry, "aneel", [text, *notes])
        if since < DUSK:
            await self.follow(found)
        await history.publisher.publish()

    async def _save(self, subscription: Subscription) -> None:
        await self._store.async_save(asdict(subscription))


def _now() -> float:
    return dt_util.utcnow().timestamp()
