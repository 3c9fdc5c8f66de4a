"""The raw registers, for an owner to confirm the guesses with."""

from . import modbus
from .errors import RefusedError
from .modbus import Request
from .models import Model
from .plan import plan_blocks
from .quantities import QUANTITIES
from .unit import Unit
from .wire.errors import LinkError
from .wire.turns import Priority

# Only registers that hold neither a secret nor a network address, as (address, count).
_HOLDING = ((0, 7), (19, 1), (2000, 4), (2100, 6), (2106, 5), (2900, 1), (3200, 2))
_MEMORY = ((3930, 4), (3934, 35))


def _requests(model: Model) -> dict[str, Request]:
    keys = frozenset(key for key, q in QUANTITIES.items() if model.has(q.address))
    spans = [(block.address, block.count) for block in plan_blocks(keys, model)]
    spans += [span for span in _MEMORY if model.has(span[0])]
    inputs = {str(30001 + span[0]): modbus.read_inputs(*span) for span in spans}
    # Another model may keep its secrets where the Konect has none.
    if model.is_read_only:
        return inputs
    holding = {str(40001 + span[0]): modbus.read_holding(*span) for span in _HOLDING}
    return {"digital": modbus.READ_DIGITAL, **inputs, **holding}


async def dump_registers(unit: Unit) -> dict[str, str]:
    """Read each block, and name it by the manual's number of its first register."""
    dump = {}
    for name, request in _requests(unit.identity.model).items():
        try:
            dump[name] = (await unit.read(request, Priority.POLL)).hex(" ", -2)
        except RefusedError as err:
            dump[name] = str(err)
        except LinkError as err:
            dump[name] = err.reason
            break
    return dump
