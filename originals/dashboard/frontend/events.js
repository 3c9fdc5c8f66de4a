// The list of the latest supply events: its section, and its card.

import { FULL_WIDTH, goTo, group, present, section } from "./cards.js";
import { RECENT_KEPT_MS, latest } from "./latest.js";
import { TEXTS, inLanguage } from "./words.js";

export const EVENTS_CARD = "power-devices-events";
const DEFAULTS = { days: 365, count: 8 };
const NAMES_SHOWN = 3;
const UNITS = [["day", 86_400], ["hour", 3600], ["minute", 60], ["second", 1]];

const STYLE = `
  ha-card { padding: 4px 16px; overflow-wrap: anywhere; }
  ha-card > * { margin: 0; padding: 8px 0; }
  ha-card > * + * { border-top: 1px solid var(--divider-color); }
  summary { display: flex; flex-wrap: wrap; gap: 0 16px; cursor: pointer; }
  summary b { flex: 1 1 16em; font-weight: 500; }
  span, p { color: var(--secondary-text-color); }
  details p { margin: 4px 0 0; white-space: pre-line; }
`;

const isSupplyCalendar = ({ domain, translationKey }) =>
  domain === "calendar" && translationKey === "supply_events";

export function eventsSection(page, devices) {
  const calendars = devices.flatMap((device) =>
    device.where(isSupplyCalendar).map(({ id }) => ({ entity: id, name: device.name })),
  );
  const card = calendars.length && {
    type: `custom:${EVENTS_CARD}`,
    calendars,
    // A year of each of a building's meters would take minutes.
    days: page.isCompact && devices.length > 1 ? 90 : DEFAULTS.days,
    grid_options: FULL_WIDTH,
  };
  const link = { tap_action: goTo("/calendar") };
  return section(group(page.text.supplyEvents, "mdi:calendar-alert", [card], link), 3);
}

/** Strings become text nodes, so no name is ever read as markup. */
function el(tag, ...children) {
  const element = document.createElement(tag);
  element.append(...present(children));
  return element;
}

function when({ language, locale, config }, time) {
  return new Date(time).toLocaleString(language, {
    dateStyle: "medium",
    timeStyle: "short",
    hourCycle: { 12: "h12", 24: "h23" }[locale.time_format],
    timeZone: locale.time_zone === "server" ? config.time_zone : undefined,
  });
}

/** Nothing for an event that is going on, or that has only a start and so lasts a second. */
function howLong({ language }, { start, end }) {
  const seconds = end > Date.now() ? 0 : (end - start) / 1000;
  const [unit, size] = UNITS.find(([, each]) => seconds >= each) ?? [];
  const format = { style: "unit", unit, maximumFractionDigits: size > 60 ? 1 : 0 };
  return seconds > 1 && (seconds / size).toLocaleString(language, format);
}

function namesOf(calendars) {
  const names = calendars.slice(0, NAMES_SHOWN).map(({ name }) => name);
  const more = calendars.length - names.length;
  return names.join(", ") + (more ? ` +${more}` : "");
}

export class EventsCard extends HTMLElement {
  #hass;
  #config;
  #timer;
  #drawn;
  #isBusy = false;
  #card = el("ha-card");

  constructor() {
    super();
    this.attachShadow({ mode: "open" }).append(el("style", STYLE), this.#card);
  }

  setConfig(config) {
    if (!config.calendars?.length) throw new Error("calendars: give each one's entity and name");
    this.#config = { ...DEFAULTS, ...config };
  }

  set hass(hass) {
    const before = this.#hass;
    this.#hass = hass;
    const hasChanged = ({ entity }) => before?.states[entity] !== hass.states[entity];
    if (this.#config.calendars.some(hasChanged)) this.#refresh();
  }

  connectedCallback() {
    this.#timer = setInterval(() => document.hidden || this.#refresh(), RECENT_KEPT_MS / 3);
    this.#refresh();
  }

  disconnectedCallback() {
    clearInterval(this.#timer);
  }

  async #refresh() {
    if (!this.#hass || !this.isConnected || this.#isBusy) return;
    this.#isBusy = true;
    try {
      if (!this.#drawn) this.#draw({ events: [], unread: [] });
      const isFirst = !this.#drawn.isComplete;
      for await (const found of latest(this.#hass, this.#config)) {
        if (found.isComplete || isFirst) this.#draw(found);
      }
    } finally {
      this.#isBusy = false;
    }
  }

  #draw({ events, unread, isComplete }) {
    const hass = this.#hass;
    const say = (key, value) => inLanguage(hass.language, TEXTS[key]).replace("{}", () => value);
    const isAlone = this.#config.calendars.length === 1;
    const rows = events.map((event) => {
      const names = !isAlone && namesOf(event.calendars);
      const facts = present([names, when(hass, event.start), howLong(hass, event)]);
      const summary = el("summary", el("b", event.summary), el("span", facts.join(" · ")));
      return el("details", summary, event.description && el("p", event.description));
    });
    if (unread.length) rows.push(el("p", say("eventsUnread", namesOf(unread))));
    if (!isComplete) rows.push(el("p", say("looking")));
    if (!rows.length) rows.push(el("p", say("noEvents", this.#config.days)));
    // Drawing the same again would close a row that is being read.
    const text = rows.map(({ textContent }) => textContent).join();
    if (text !== this.#drawn?.text) this.#card.replaceChildren(...rows);
    this.#drawn = { text, isComplete };
  }
}
