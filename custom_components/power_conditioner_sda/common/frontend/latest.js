// Copy of originals/dashboard/frontend/latest.js, by scripts/sync-shared.
// The latest events of several calendars.

const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;
// A calendar does not announce an event that is already over, so it is asked again: often for
// the last week, and seldom for the rest, which a meter takes seconds to work out.
const RECENT_DAYS = 7;
export const RECENT_KEPT_MS = MINUTE / 2;
const OLDER_KEPT_MS = 15 * MINUTE;
// A conditioner's clock may be fast.
const DAYS_AHEAD = 2;

// By calendar and range. The dashboard makes its cards anew often, and this outlives that.
const answers = new Map();

const timeOf = ({ dateTime, date }) => Date.parse(dateTime ?? `${date}T00:00`);

/** The events between two days, counted from today. */
async function eventsOf(hass, entity, [firstDay, lastDay], keptMs) {
  const today = Date.now() - (Date.now() % DAY);
  const [start, end] = [firstDay, lastDay].map((day) => new Date(today + day * DAY).toISOString());
  const key = `${entity} ${firstDay}`;
  const version = `${start} ${hass.states[entity]?.last_changed}`;
  const known = answers.get(key);
  if (known?.version === version && Date.now() - known.at < keptMs) return known.events;
  const at = Date.now();
  const found = await hass.callApi("GET", `calendars/${entity}?start=${start}&end=${end}`);
  const events = found
    .map((event) => ({ ...event, start: timeOf(event.start), end: timeOf(event.end) }))
    // One that runs on into the next range is found there.
    .filter((event) => lastDay > 0 || event.end <= Date.parse(end));
  answers.set(key, { version, at, events });
  return events;
}

/** One cut reaches every meter of a building, and must not fill the list. */
function grouped(events, count) {
  const groups = [];
  for (const { calendar, ...event } of events.sort((a, b) => b.start - a.start)) {
    const same = groups.find(
      ({ summary, start, calendars }) =>
        summary === event.summary && start - event.start < MINUTE && !calendars.includes(calendar),
    );
    if (same) same.calendars.push(calendar);
    else if (groups.length < count) groups.push({ ...event, calendars: [calendar] });
  }
  return groups;
}

/** Yields the newest events and the calendars that failed, first for a week and then for all. */
export async function* latest(hass, { calendars, days, count }) {
  const found = [];
  const unread = new Set();
  for (const [range, keptMs] of [
    [[-RECENT_DAYS, DAYS_AHEAD + 1], RECENT_KEPT_MS],
    [[-days, -RECENT_DAYS], OLDER_KEPT_MS],
  ]) {
    // One at a time, so that 32 meters do not keep Home Assistant busy.
    for (const calendar of calendars) {
      try {
        const events = await eventsOf(hass, calendar.entity, range, keptMs);
        found.push(...events.map((event) => ({ ...event, calendar })));
      } catch {
        unread.add(calendar);
      }
    }
    const events = grouped(found, count);
    const isComplete = events.length === count || range[0] === -days;
    yield { events, unread: [...unread], isComplete };
    if (isComplete) return;
  }
}
