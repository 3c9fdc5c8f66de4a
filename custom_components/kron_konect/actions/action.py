"""How an action is described."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from homeassistant.auth.permissions.const import POLICY_CONTROL, POLICY_READ
from homeassistant.core import ServiceCall, SupportsResponse
from homeassistant.helpers.typing import VolDictType

from ..coordinator import KonectEntry
from ..device.fields import Field
from ..typed_input.values import parse_value

type Response = dict[str, Any] | None


@dataclass(frozen=True)
class Action:
    """One row of a table of actions. Each also takes a device_id."""

    run: Callable[[KonectEntry, ServiceCall], Awaitable[Response]]
    fields: VolDictType = field(default_factory=dict)
    response: SupportsResponse = SupportsResponse.NONE
    is_for_admins: bool = False
    needs_confirmation: bool = False
    # Whether it also works on the models that are only read.
    suits_read_only: bool = False
    # Whether it also works on an entry that is not loaded, and so on any model.
    suits_unloaded: bool = False

    @property
    def permission(self) -> str:
        """Return what a caller needs. Only an action that just answers is a read."""
        return POLICY_READ if self.response is SupportsResponse.ONLY else POLICY_CONTROL


guarded = partial(Action, is_for_admins=True, needs_confirmation=True)


def value_of(call: ServiceCall, name: str, kind: Field) -> Any:
    """Return a field of a call, or None if it was left out.

    It is checked here and not by the schema, whose messages are not translated.
    """
    if name not in call.data:
        return None
    return parse_value(call.hass, name, kind, call.data[name])
