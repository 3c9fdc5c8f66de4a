// Words, numbers, dates and errors, as one user reads them.

import { present } from "../../common/frontend/cards.js";
import { inLanguage } from "../../common/frontend/words.js";
import { UNITS } from "./terms.js";
import { FIELDS, KINDS, TEXTS } from "./words.js";

// The placeholders in which the integration's errors name a field.
const NAMING = ["name", "other"];

export class Voice {
  constructor(hass) {
    this.hass = hass;
    this.language = hass.language;
  }

  say(key, values = {}) {
    const text = inLanguage(this.language, TEXTS[key]);
    return text.replace(/\{(\w+)\}/g, (_, name) => values[name]);
  }

  label(field) {
    return Object.hasOwn(FIELDS, field) ? inLanguage(this.language, FIELDS[field]) : field;
  }

  /** A line's own label is in the installation's language, and serves for an unknown kind. */
  lineLabel({ kind, part, period, label }, modality) {
    if (!KINDS[kind]) return label;
    return present([
      inLanguage(this.language, KINDS[kind]),
      part !== kind && ["te", "tusd"].includes(part) && this.label(part),
      modality !== "conventional" && period && this.label(period),
    ]).join(" · ");
  }

  number(value, digits = 2, options = {}) {
    return value.toLocaleString(this.language, { maximumFractionDigits: digits, ...options });
  }

  quantity(field, value) {
    return field in UNITS ? `${this.number(value)} ${UNITS[field]}` : this.money(value);
  }

  money(value) {
    const currency = this.hass.config.currency;
    return this.number(value, 2, { style: "currency", currency, minimumFractionDigits: 2 });
  }

  /** A draft's value in its field, such that it reads back the same once edited. */
  typed(value) {
    if (typeof value !== "number") return value ?? "";
    return this.number(value, 8, { useGrouping: false }).replace(/[.,]\d{3}$/, "$&0");
  }

  cycle({ previous_reading, reading }) {
    // In figures, English has two orders of day and month.
    const dateStyle = this.language.startsWith("pt") ? "short" : "medium";
    const day = (iso) =>
      new Date(iso).toLocaleDateString(this.language, { dateStyle, timeZone: "UTC" });
    return this.say("cycle", { first: day(previous_reading), last: day(reading) });
  }

  /** An action's error, with each field called by its label. */
  error({ code, message, translation_domain, translation_key, translation_placeholders }) {
    if (code === "unauthorized" || message === "Unauthorized") return this.say("notAllowed");
    const values = { ...translation_placeholders };
    for (const key of NAMING.filter((name) => name in values)) {
      values[key] = `“${this.label(fieldIn(values[key]))}”`;
    }
    const key = `component.${translation_domain}.exceptions.${translation_key}.message`;
    return this.hass.localize(key, values) || message || this.say("noConnection");
  }
}

/** "icms" for printed.icms. */
export const fieldIn = (name = "") => name.split(".").at(-1);
