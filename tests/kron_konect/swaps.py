"""Putting another simulated meter in a rig's place."""

from power_lab.simulators import KonectMeter

IMPORT, EXPORT = 30201, 30205


def spare(rig, serial_number=21999, total=0, **options):
    """A meter like the rig's, which is not yet connected."""
    clock = rig.meter.clock
    options = {"quantities": rig.meter.logger.quantities, **options}
    meter = KonectMeter(
        serial_number, moving=False, zone=clock.zone, now=clock.now, **options
    )
    meter.totals[IMPORT] = total
    return meter


def swap(rig, meter):
    """Connect a meter in place of the rig's, and return the old one."""
    old, rig.meter = rig.meter, meter
    if rig.bus:
        rig.bus.meters[rig.bus.meters.index(old)] = meter
    else:
        rig.server.endpoint.meter = meter
    return old


async def replace(rig):
    response = await rig.act("replace_meter", confirm=True)
    await rig.settle()
    return response
