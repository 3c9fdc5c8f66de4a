"""What the mains did to the demo's main meter last month: a bad week, and a cut."""

from datetime import datetime, time, timedelta

from power_lab.simulators import KonectMeter

# The day of the month, when it began, for how many minutes, and the volts.
_TROUBLES = (
    *((day, time(18, 5), 150, 114) for day in (8, 9, 10)),
    (11, time(18, 5), 90, 107),
    *((day, time(18, 5), 150, 114) for day in (12, 13, 14)),
    # It takes no whole hour, so the Energy dashboard still has every bar.
    (20, time(14, 22), 85, 0),
)


def live_through_bad_mains(meter: KonectMeter, span: timedelta) -> None:
    """Fill the memory with a span that ends now, and holds all of last month."""
    logger, zone, usual = meter.logger, meter.clock.zone, meter.site.voltage
    logger.catch_up(running=False)
    today = datetime.fromtimestamp(logger.position, zone).date()
    last_month = today.replace(day=1) - timedelta(days=1)
    done = logger.position - round(span.total_seconds())
    for day, began, minutes, volts in _TROUBLES:
        moment = datetime.combine(last_month.replace(day=day), began, zone)
        logger.run(done, start := int(moment.timestamp()))
        done = start + 60 * minutes
        if volts:
            meter.site.voltage = volts
            logger.run(start, done)
            meter.site.voltage = usual
    logger.run(done, logger.position)
