"""Long work on one meter's memory, which the cancel button and an unload can end."""

import asyncio
from collections.abc import Callable, Coroutine
import logging
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.debounce import Debouncer

from .errors import CancelledJobError

_LOGGER = logging.getLogger(__name__)


class Jobs:
    """The tasks of one entry."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        """Start with none."""
        self._hass = hass
        self._entry = entry
        self._running: set[asyncio.Task[Any]] = set()
        self._protected: set[asyncio.Task[Any]] = set()
        self._is_closed = False

    @callback
    def start[T](self, job: Coroutine[Any, Any, T]) -> asyncio.Task[T]:
        """Start a job that goes on whether or not anyone waits for it."""
        self._check_open(job)
        name = f"{self._entry.title} history"
        task = self._entry.async_create_background_task(self._hass, job, name)
        self._running.add(task)
        task.add_done_callback(self._forget)
        return task

    async def run[T](self, job: Coroutine[Any, Any, T]) -> T:
        """Run a job that also ends if its caller is cancelled."""
        task = self.start(job)
        try:
            return await outcome(task)
        finally:
            task.cancel()

    async def run_to_the_end[T](self, job: Coroutine[Any, Any, T]) -> T:
        """Run a short job that nothing may cut in half."""
        self._check_open(job)
        task = self._entry.async_create_task(self._hass, job)
        self._protected.add(task)
        task.add_done_callback(self._forget)
        return await outlast(task)

    async def cancel(self) -> None:
        """End every job that may be ended."""
        for task in self._running:
            task.cancel()
        if self._running:
            await asyncio.wait(self._running)

    async def close(self) -> None:
        """End those, wait for the others, and start no more."""
        self._is_closed = True
        await self.cancel()
        if self._protected:
            await asyncio.wait(self._protected)

    def _check_open(self, job: Coroutine[Any, Any, object]) -> None:
        if self._is_closed:
            job.close()
            raise CancelledJobError

    @callback
    def _forget(self, task: asyncio.Task[Any]) -> None:
        self._running.discard(task)
        self._protected.discard(task)
        # Whoever asked may have gone, and the failure is no news to the log then.
        if not task.cancelled():
            task.exception()


def retry_timer(
    hass: HomeAssistant, entry: ConfigEntry, start: Callable[[], None]
) -> Debouncer[None]:
    """Return what starts a job again a minute later, unless the entry has gone."""
    timer = Debouncer(hass, _LOGGER, cooldown=60, immediate=False, function=start)
    entry.async_on_unload(timer.async_shutdown)
    return timer


async def outcome[T](task: asyncio.Task[T]) -> T:
    """Wait for a job, which goes on even if the one who waits is cancelled."""
    await asyncio.wait([task])
    if task.cancelled():
        raise CancelledJobError
    return task.result()


async def outlast[T](job: asyncio.Future[T]) -> T:
    """Wait for a job even if cancelled, so that it cannot race what comes next."""
    try:
        await asyncio.wait([job])
    except asyncio.CancelledError:
        await asyncio.shield(asyncio.gather(job, return_exceptions=True))
        raise
    return job.result()
