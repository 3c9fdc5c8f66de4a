"""What an owner answers in a config flow to reach a simulator."""

from power_lab.simulators import ModbusTcp, PtyServer, RtuBus


def answers_for(server, *, sync_history=False, **fields):
    """Return the menu option and each form's fields."""
    if isinstance(server, PtyServer):
        option, place = "serial", {"device": server.path}
    else:
        option = "rtu_over_tcp" if isinstance(server.endpoint, RtuBus) else "tcp"
        place = {"host": server.host, "port": server.port}
    if isinstance(server.endpoint, RtuBus | ModbusTcp):
        return option, place | fields, {"sync_history": sync_history}
    return option, place | fields


async def add_entry(hass, domain, server, **fields):
    """Walk the flow in the tests' own Home Assistant, and return the entry."""
    flows = hass.config_entries.flow
    step = await flows.async_init(domain, context={"source": "user"})
    for answer in answers_for(server, **fields):
        data = {"next_step_id": answer} if isinstance(answer, str) else answer
        step = await flows.async_configure(step["flow_id"], data)
    await hass.async_block_till_done()
    return step["result"]
