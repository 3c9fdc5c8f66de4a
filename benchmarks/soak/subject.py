"""One device under watch: what it says, what it does, and what is published of it."""

from abc import ABC, abstractmethod
import asyncio
from collections.abc import Awaitable, Callable, Collection
import math
from random import Random
from typing import ClassVar

from homeassistant.const import STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import CALLBACK_TYPE, Event, EventStateChangedData, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.event import async_track_state_change_event
from homeassistant.setup import async_setup_component

from benchmarks.installed import Installed
from power_lab.simulators import FaultKind, Request
from power_lab.simulators.device import Device, Reply

from .findings import Findings
from .ledger import Ledger, Value, Values, Verdict

type Chore = Callable[[], Awaitable[None]]

# The seconds between the two presses of a double press.
_PRESS_GAPS = (0.005, 0.3, 0.7)


def on_off(on: object) -> str:
    """Return a flag as an entity's state."""
    return "on" if on else "off"


class Subject[R: Request](ABC):
    """Subclasses hold what differs between the families."""

    domain: ClassVar[str]
    poll_interval: ClassVar[int]
    # The seconds that may pass between a reply and the publishing of its values.
    publishing_time: ClassVar[float]
    has_checksum: ClassVar[bool] = False
    # Whether its switches show a command before it is confirmed.
    shows_queued: ClassVar[bool] = False
    installed: Installed

    def __init__(self, device: Device[R], findings: Findings, random: Random) -> None:
        """Come between the device and its line."""
        self.device = device
        self.findings = findings
        self.random = random
        self.entities: dict[str, str] = {}
        # Set whenever a new voltage is published.
        self.has_news = asyncio.Event()
        # From the start of an outage until the recovery from it.
        self.is_away = False
        # While a second client polls too.
        self.is_shared = False
        self._loop = asyncio.get_running_loop()
        self._ledger = Ledger()
        self._asked: dict[bytes, int] = {}
        self._carried_out: set[bytes] = set()
        self._shown: dict[str, Value] = {}
        # What the commands under way will set, and the keys that now show that.
        self._queued: list[Values] = []
        self._excused: set[str] = set()
        self._receive = device.receive
        device.receive = self._intercept  # type: ignore[method-assign]
        device.log_limit = 1

    async def watch(self, installed: Installed) -> CALLBACK_TYPE:
        """Enable the entities, and judge each of their states until told to stop."""
        self.installed = installed
        await async_setup_component(installed.hass, "scene", {})
        await installed.keep_only(self.keys)
        self.entities = installed.entities()
        keys = {self.entities[key]: key for key in self.keys}
        for entity_id, key in keys.items():
            if state := installed.hass.states.get(entity_id):
                self._shown[key] = _value(state.state)

        @callback
        def judge(event: Event[EventStateChangedData]) -> None:
            old, new = event.data["old_state"], event.data["new_state"]
            if new and new.state not in (STATE_UNAVAILABLE, STATE_UNKNOWN):
                is_back = not old or old.state == STATE_UNAVAILABLE
                self._judge(keys[new.entity_id], _value(new.state), is_back)

        return async_track_state_change_event(installed.hass, keys, judge)

    def add_faults(self, rate: float) -> None:
        """Spoil this share of the exchanges."""
        self.device.faults.add(FaultKind.ANY, rate=rate)

    async def attempt(self, action: Awaitable[object]) -> bool:
        """Await an action, and return whether it succeeded."""
        outages, was_away = self.findings.outages, self.is_away
        try:
            await action
        except HomeAssistantError:
            succeeded = False
        else:
            succeeded = True
        if not was_away and self.findings.outages == outages:
            self.findings.actions += 1
            self.findings.failed_actions += not succeeded
        return succeeded

    async def command(
        self, action: Awaitable[object], body: bytes, state: Values | None = None
    ) -> bool:
        """Await an action, during which alone the device may get this write.

        One that sets a state may be sent again if its reply is lost. A reset may not.
        """
        self._asked[body] = 2 if state else 1
        self._carried_out.discard(body)
        self._queued.append(queued := state if state and self.shows_queued else {})
        succeeded = await self.attempt(action)
        self._queued.remove(queued)
        del self._asked[body]
        is_so = state and state.items() <= self._commandable().items()
        if succeeded and not is_so and body not in self._carried_out:
            case = f"{body.hex(' ')} was confirmed and not carried out"
            self.findings.false_confirmations.append(case)
        if succeeded:
            # If a later command fails, this is what its switch goes back to.
            confirmed = self._confirmed_by(queued).items()
            self._shown.update({k: v for k, v in confirmed if k in self._excused})
        # What was shown for a command that has failed must be gone by now.
        for key in list(self._excused):
            if (value := self._state(key)) not in (STATE_UNAVAILABLE, STATE_UNKNOWN):
                self._judge(key, value, is_back=True)
        return succeeded

    async def switch(self, key: str, on: bool, body: bytes) -> None:
        """Turn a switch, unless Home Assistant would skip it as unavailable."""
        if self._state(key) != STATE_UNAVAILABLE:
            action = self.installed.switch(self.entities[key], on)
            await self.command(action, body, {key: on_off(on)})

    async def press_twice(self, key: str, body: Callable[[bool], bytes]) -> None:
        """Turn a switch and at once turn it back, by toggles or by scenes."""
        if (shown := self._state(key)) not in ("on", "off"):
            return
        entity_id, by_scene = self.entities[key], self.random.random() < 0.5

        async def press(on: bool) -> bool:
            action = (
                self.installed.apply_scene(entity_id, on_off(on))
                if by_scene
                else self.installed.toggle(entity_id)
            )
            return await self.command(action, body(on), {key: on_off(on)})

        first = asyncio.create_task(press(shown == "off"))
        await asyncio.sleep(self.random.choice(_PRESS_GAPS))
        has_failed = first.done() and not first.result()
        if not has_failed and self._state(key) != STATE_UNAVAILABLE:
            self.findings.double_presses += 1
            await press(shown == "on")
        await first

    @property
    @abstractmethod
    def keys(self) -> Collection[str]:
        """Return the keys of the entities to judge."""

    @abstractmethod
    def other_clients_frames(self) -> list[bytes]:
        """Return what a second client on the gateway asks of the device."""

    @abstractmethod
    def chores(self) -> list[Chore]:
        """Return the uses of the device, each of which is run again and again."""

    async def conclude(self) -> None:  # noqa: B027
        """Make the checks that need a sound line."""

    @abstractmethod
    def _move_on(self, request: R) -> None:
        """Give the fields new values, each of which tells its field and its age."""

    @abstractmethod
    def _read(self, request: R, frames: list[bytes]) -> Values:
        """Return the states that a reply stands for."""

    @abstractmethod
    def _commandable(self) -> Values:
        """Return the true states of what a command changes without a read."""

    def _is_true_now(self, key: str, value: Value) -> bool:
        return self._commandable().get(key) == value

    def _is_queued(self, key: str, value: Value) -> bool:
        """Return whether the last command under way for a key explains its value."""
        return [value] == [state[key] for state in self._queued if key in state][-1:]

    def _confirmed_by(self, state: Values) -> Values:
        """Return the states that a command has just confirmed."""
        return state

    def _state(self, key: str) -> str:
        state = self.installed.hass.states.get(self.entities[key])
        return state.state if state else STATE_UNAVAILABLE

    def _is_only_for_another(self, request: R) -> bool:
        """Return whether it is wrong to publish anything from a request's reply."""
        return False

    def _intercept(self, request: R) -> Reply | None:
        if self.is_shared and self._is_only_for_another(request):
            return self._receive(request)
        # Another client's request does not end our wait for a reply.
        self._ledger.note_request(math.inf if self.is_shared else request.time)
        self._move_on(request)
        reply = self._receive(request)
        self.findings.exchanges += self.device.powered and bool(self._shown)
        self.findings.faults += request.fault is not None
        while self.device.writes:
            self._note_write(self.device.writes.pop().body)
        if reply:
            values = self._read(request, reply.frames)
            flipped = self._flip(request, reply)
            asked = None if self.is_shared else request.body
            self._ledger.note_reply(asked, reply, values, flipped)
        return reply

    def _flip(self, request: R, reply: Reply) -> Values:
        """Choose the bit that a fault flips, and return what the reply then says."""
        fault = reply.fault
        if self.has_checksum or not fault or fault.kind is not FaultKind.CORRUPTED:
            return {}
        frames = list(reply.frames)
        index = self.random.randrange(len(frames))
        bit = self.random.randrange(8 * len(frames[index]))
        fault.position = 8 * sum(map(len, frames[:index])) + bit
        flipped = int.from_bytes(frames[index], "little") ^ 1 << bit
        frames[index] = flipped.to_bytes(len(frames[index]), "little")
        return self._read(request, frames)

    def _note_write(self, body: bytes) -> None:
        self._carried_out.add(body)
        if self._asked.get(body):
            self._asked[body] -= 1
        else:
            self.findings.unasked_writes.append(f"{body.hex(' ')} was not asked for")

    def _judge(self, key: str, value: Value, is_back: bool) -> None:
        if self._is_queued(key, value):
            self._excused.add(key)
            return
        # What is read behind a queued state shows only when that has gone.
        is_back |= key in self._excused
        self._excused.discard(key)
        if self._shown.get(key) == value:
            return
        self._shown[key] = value
        self.findings.values += 1
        now = self._loop.time()
        # What is read while an entity is unavailable shows only on its return.
        since = 0 if is_back else now - self.publishing_time
        verdict = self._ledger.judge(key, value, since, now)
        if verdict is Verdict.RIGHT or self._is_true_now(key, value):
            if key == "voltage":
                self.has_news.set()
        elif verdict is Verdict.FLIPPED_BIT:
            found, is_state = self.findings, isinstance(value, str)
            cases = found.flipped_states if is_state else found.flipped_readings
            cases.append(f"{key} was {value}, after {self._ledger.describe(key, now)}")
        else:
            said = self._ledger.describe(key, now)
            self.findings.wrong_values.append(f"{key} was {value}, after {said}")


def _value(state: str) -> Value:
    try:
        return float(state)
    except ValueError:
        return state
