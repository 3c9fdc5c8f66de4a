"""A doubtful step, in the owner's words."""

from homeassistant.core import HomeAssistant
from homeassistant.helpers.translation import async_get_translations

from ..const import DOMAIN
from ..device.quantities import QUANTITIES
from ..presentation.quantity_names import quantity_name
from ..presentation.wording import load_wording
from .archive.doubts import Doubt


async def doubt_details(hass: HomeAssistant, doubt: Doubt) -> dict[str, str]:
    """Return its start, its end, and how much each total moved."""
    wording = await load_wording(hass)
    names = await async_get_translations(hass, hass.config.language, "entity", [DOMAIN])
    amounts = []
    for key, note in doubt.notes.items():
        quantity = QUANTITIES[key]
        number, unit = wording.number(round(note.amount, 1)), quantity.measure.unit
        amount = f"{number} {unit}" if unit else number
        amounts.append(f"{amount} ({quantity_name(quantity, names)})")
    return {
        "start": wording.moment(doubt.start),
        "end": wording.moment(doubt.end),
        "amount": "; ".join(amounts),
    }
