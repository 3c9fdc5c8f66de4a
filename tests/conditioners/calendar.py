"""Reads a conditioner's calendar as an automation would."""


async def events_of(rack, start="2000-01-01 00:00", end="2100-01-01 00:00"):
    response = await rack.call(
        "calendar.get_events",
        "calendar.supply_events",
        start_date_time=start,
        end_date_time=end,
    )
    return response[rack.entity_id("calendar.supply_events")]["events"]


async def summaries_of(rack, *span):
    return [event["summary"] for event in await events_of(rack, *span)]
