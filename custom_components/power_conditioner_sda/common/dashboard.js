// Copy of originals/dashboard/dashboard.js, by scripts/sync-shared.
// The dashboard strategy custom:power-devices. It finds the devices in Home Assistant's
// registries, lays them out as cards, and says when to do so again.
//
// The newest integration's copy serves all three, so no entity is taken for granted: a
// card function returns nothing for a missing entity, and an empty section is dropped.
// Names that users typed go only where cards show plain text, never into Markdown.

import { findDevices } from "./frontend/devices.js";
import { EVENTS_CARD, EventsCard } from "./frontend/events.js";
import { allViews, overviewAlone } from "./frontend/views.js";
import { TEXTS, inLanguage } from "./frontend/words.js";

const TYPE = "power-devices";
// Nothing announces a new statistic or title, or the first state of an entity just enabled.
const LOOK_AGAIN_MS = 20_000;

/**
 * A chart fetches its data once an hour. To follow a long read of a meter's memory, the
 * cards are drawn anew each time that the share read has doubled.
 */
const syncStages = (hass, devices) =>
  devices
    .flatMap((device) => device.pick("sync_progress"))
    .map(({ id }) => Math.round(Math.log2(1 + Number(hass.states[id].state))))
    .join();

const shown = { views: "", stages: undefined, checkedAt: 0, isOutdated: false, isBehind: false };

async function lookAgain(hass) {
  shown.checkedAt = Date.now();
  const devices = await findDevices(hass);
  const views = JSON.stringify(allViews(hass, devices));
  const stages = syncStages(hass, devices);
  shown.isOutdated = views !== shown.views || shown.isBehind;
  // Acted on at the next look, when the statistics have followed.
  shown.isBehind = stages !== shown.stages;
  shown.stages = stages;
}

class PowerDevicesStrategy extends HTMLElement {
  static noEditor = true;

  static getCreateSuggestions(hass) {
    return { title: inLanguage(hass.language, TEXTS.title), icon: "mdi:power-plug" };
  }

  /** Asked at each change of any state. A yes draws every card anew. */
  static shouldRegenerate(_config, before, after) {
    const { isOutdated } = shown;
    shown.isOutdated = false;
    if (Date.now() - shown.checkedAt > LOOK_AGAIN_MS) lookAgain(after).catch(console.warn);
    return isOutdated || ["entities", "devices", "language"].some((p) => before[p] !== after[p]);
  }

  static async generate(_config, hass) {
    shown.checkedAt = Date.now();
    const devices = await findDevices(hass);
    const views = allViews(hass, devices);
    shown.views = JSON.stringify(views);
    shown.stages ??= syncStages(hass, devices);
    return { views };
  }
}

/** The overview alone, as a view of the owner's own dashboard. */
class PowerDevicesViewStrategy extends HTMLElement {
  static async generate(_config, hass) {
    return overviewAlone(hass, await findDevices(hass));
  }
}

// The frontend replaces window.customElements as it starts, and would not see an
// element that was defined before.
customElements.whenDefined("home-assistant").then(() => {
  const tag = `ll-strategy-dashboard-${TYPE}`;
  if (customElements.get(tag)) return;
  customElements.define(EVENTS_CARD, EventsCard);
  customElements.define(tag, PowerDevicesStrategy);
  customElements.define(`ll-strategy-view-${TYPE}`, PowerDevicesViewStrategy);
  // The language is not known yet, so these texts are chosen when they are shown.
  const say = (pair) => inLanguage(document.documentElement.lang, pair);
  (window.customStrategies ??= []).push({
    type: TYPE,
    strategyType: "dashboard",
    get name() {
      return say(TEXTS.title);
    },
    get description() {
      return say(TEXTS.description);
    },
  });
});
