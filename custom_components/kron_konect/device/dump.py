"""The raw registers, for an owner to confirm the guesses with."""

from . import modbus
from .errors import RefusedError
from .modbus import Request
from .plan import plan_blocks
from .quantities import QUANTITIES
from .unit import Unit
from .wire.errors import LinkError
from .wire.turns import Priority

# Only registers that hold neither a secret nor a network address, as (address, count).
_HOLDING = ((0, 7), (19, 1), (2000, 4), (2100, 6), (2106, 5), (2900, 1), (3200, 2))
_MEMORY = ((3930, 4), (3934, 35))


async def dump_registers(unit: Unit) -> dict[str, str]:
    """Read each block, and name it by the manual's number of its first register."""
    blocks = [(b.address, b.count) for b in plan_blocks(frozenset(QUANTITIES))]
    requests: dict[str, Request] = {
        "digital": modbus.READ_DIGITAL,
        **{str(30001 + b[0]): modbus.read_inputs(*b) for b in (*blocks, *_MEMORY)},
        **{str(40001 + b[0]): modbus.read_holding(*b) for b in _HOLDING},
    }
    dump = {}
    for name, request in requests.items():
        try:
            dump[name] = (await unit.read(request, Priority.POLL)).hex(" ", -2)
        except RefusedError as err:
            dump[name] = str(err)
        except LinkError as err:
            dump[name] = err.reason
            break
    return dump
