// Which views there are.

import { devicePage, goTo, present, section } from "./cards.js";
import { all, any } from "./conditions.js";
import { eventsSection } from "./events.js";
import { konect } from "./konect.js";
import { overview } from "./overview.js";
import { rackSections } from "./rack.js";
import { troubleCards } from "./troubles.js";
import { TEXTS, inLanguage } from "./words.js";

// With more devices than this, the overview is compact and takes the place of the tabs.
const FEW_DEVICES = 6;

// In the order of the tabs. Each takes the page, and gives a view, several, or nothing.
const VIEWS = [
  (page) => overview(page, page.hasMeters && konect.links(page)),
  (page) => page.hasMeters && konect.views(page),
  (page) => page.devices.map((device) => deviceView(page, device)),
];

/** What every view is built from, for one user. */
function pageFor(hass, devices, pathOf = ({ id }) => id) {
  const say = (pair) => inLanguage(hass.language, pair);
  const texts = Object.entries({ ...TEXTS, ...konect.TEXTS });
  return {
    devices,
    open: (device) => goTo(pathOf(device)),
    isCompact: devices.filter(({ isMember }) => !isMember).length > FEW_DEVICES,
    isAdmin: hass.user?.is_admin,
    hasMeters: devices.some(({ isMeter }) => isMeter),
    hasHistory: hass.config.components.includes("history"),
    hasRecorder: hass.config.components.includes("recorder"),
    say,
    text: Object.fromEntries(texts.map(([key, pair]) => [key, say(pair)])),
  };
}

export function allViews(hass, devices) {
  const page = pageFor(hass, devices);
  return present(VIEWS.map((view) => view(page)));
}

/** For another dashboard, which has none of the other views to go to. */
export function overviewAlone(hass, devices) {
  const { title, path, ...view } = overview(pageFor(hass, devices, devicePage));
  return view;
}

function deviceView(page, device) {
  const troubles = section(troubleCards(page, device), 3);
  const conditions = troubles && troubles.cards.map(({ visibility }) => all(visibility));
  const sections = (device.isMeter ? konect.meterSections : rackSections)(page, device);
  return {
    title: device.name,
    path: device.id,
    subview: page.isCompact || device.isMember,
    type: "sections",
    max_columns: 3,
    sections: present([
      troubles && { ...troubles, visibility: [any(conditions)] },
      sections,
      eventsSection(page, [device]),
    ]),
  };
}
