"""The base of every entity."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, override

from homeassistant.core import callback
from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.entity import Entity, EntityDescription
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.update_coordinator import CoordinatorEntity

from .coordinator import ConditionerCoordinator
from .family import ConditionerState


@dataclass(frozen=True, kw_only=True)
class ConditionerEntityDescription[StateT: ConditionerState](EntityDescription):
    """Describes an entity. Its translation key is its key, unless it has its own."""

    # The number of the block or bank that it belongs to, if any.
    outlet: int = 0
    exists_fn: Callable[[StateT], bool] = lambda _: True


class ConditionerEntity[
    CoordinatorT: ConditionerCoordinator[Any] = ConditionerCoordinator[Any]
](CoordinatorEntity[CoordinatorT]):
    """An entity of a conditioner."""

    _attr_has_entity_name = True
    entity_description: ConditionerEntityDescription[Any]

    def __init__(
        self,
        coordinator: CoordinatorT,
        description: ConditionerEntityDescription[Any],
    ) -> None:
        """Tie the entity to the entry, as a conditioner has no serial number."""
        super().__init__(coordinator)
        entry = coordinator.config_entry
        self.entity_description = description
        self.outlet = description.outlet
        self._attr_unique_id = f"{entry.entry_id}_{description.key}"
        self._attr_translation_key = description.translation_key or description.key
        self._attr_translation_placeholders = {"number": str(self.outlet)}
        self._attr_device_info = DeviceInfo(
            identifiers={(coordinator.family.domain, entry.entry_id)}, name=entry.title
        )

    @property
    @override
    def available(self) -> bool:
        """Return whether the conditioner answers, and still has this feature."""
        return super().available and self.entity_description.exists_fn(
            self.coordinator.data
        )


@callback
def async_add_when_found[
    CoordinatorT: ConditionerCoordinator[Any],
    DescriptionT: ConditionerEntityDescription[Any],
](
    coordinator: CoordinatorT,
    async_add_entities: AddConfigEntryEntitiesCallback,
    entity_class: Callable[[CoordinatorT, DescriptionT], Entity],
    descriptions: Iterable[DescriptionT],
) -> None:
    """Add each entity as soon as the conditioner turns out to have its feature."""
    waiting = {description.key: description for description in descriptions}

    @callback
    def add_found() -> None:
        found = [key for key in waiting if waiting[key].exists_fn(coordinator.data)]
        if found:
            async_add_entities(
                [entity_class(coordinator, waiting.pop(key)) for key in found]
            )

    add_found()
    coordinator.config_entry.async_on_unload(coordinator.async_add_listener(add_found))
