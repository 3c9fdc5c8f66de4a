// Copy of originals/dashboard/frontend/konect.js, by scripts/sync-shared.
// The Konect's part of the dashboard, which its integration serves.
//
// That may be of an older release than this script. So what it is given, `page` and
// `Device`, may gain members but never lose one.

import { group, list, notice, section, settingsLink } from "./cards.js";

/** What the Konect's module exports, as a stand-in for a release that has none. */
const PLAIN = {
  TEXTS: {},
  SHORT_NAMES: {},
  // Its views, which follow the overview, and the overview's sections that lead to them.
  views: () => [],
  links: () => [],
  // Which meters are behind another, and their section of the overview.
  memberIds: async () => [],
  membersSection: () => undefined,
  meterSections(page, meter) {
    const { text } = page;
    const cards = [
      notice(text.plainView, text.updateKonect, "mdi:update"),
      list(meter.where(({ domain, category }) => domain.endsWith("sensor") && !category)),
    ];
    return section(group(text.readings, "mdi:gauge", cards, settingsLink(page, meter)));
  },
};

export let konect = PLAIN;

/** The address is asked for, as a browser would keep an old module at a fixed one. */
export async function loadKonect(hass) {
  if (konect !== PLAIN) return;
  try {
    const { url } = await hass.callApi("GET", "kron_konect/dashboard");
    konect = { ...PLAIN, ...(await import(url)) };
  } catch (error) {
    if (error.status_code !== 404) console.warn(error);
  }
}
