// The card that fills the Bills view. Each panel is a function from the scene to an element.

import { billPanel, pickerPanel } from "./bill.js";
import { advicePanel, whatIfPanel } from "./choices.js";
import { DOMAIN, Desk } from "./desk.js";
import { paperPanel } from "./paper.js";
import { el } from "./parts.js";
import { sharesPanel } from "./shares.js";
import { STYLE } from "./style.js";
import { Voice } from "./voice.js";

// Side by side, or on a phone one under the other.
const COLUMNS = [
  [pickerPanel, billPanel],
  [paperPanel, sharesPanel, whatIfPanel, advicePanel],
];

// The dashboard makes its cards anew when an entity is added. What was typed outlives that.
const desks = new Map();
let lastMeter;

export class BillsCard extends HTMLElement {
  #hass;
  #meters;
  #desk;
  #touched;
  #slots = new Map(COLUMNS.flat().map((draw) => [draw, this.#newSlot()]));

  constructor() {
    super();
    const columns = COLUMNS.map((panels) => el("div", {}, panels.map((p) => this.#slots.get(p))));
    this.attachShadow({ mode: "open" }).append(el("style", {}, STYLE), el("main", {}, columns));
  }

  setConfig({ meters }) {
    if (!meters?.length) throw new Error("meters: give the id and the name of each");
    this.#meters = meters;
  }

  set hass(hass) {
    const before = this.#hass;
    this.#hass = hass;
    if (this.#desk) this.#desk.hass = hass;
    if (!before) this.#start();
    else if (before.localize !== hass.localize) this.#draw();
  }

  connectedCallback() {
    this.#start();
  }

  #newSlot() {
    const touch = ({ currentTarget }) => (this.#touched = currentTarget);
    return el("div", { click: touch, keydown: touch });
  }

  #start() {
    if (!this.#hass || !this.isConnected) return;
    this.#hass.loadBackendTranslation("exceptions", DOMAIN);
    this.#pickMeter(this.#meters.some(({ id }) => id === lastMeter) ? lastMeter : undefined);
  }

  #pickMeter(id = this.#meters[0].id) {
    lastMeter = id;
    if (!desks.has(id)) desks.set(id, new Desk(id));
    this.#desk = Object.assign(desks.get(id), { hass: this.#hass, onChange: () => this.#draw() });
    this.#desk.refresh();
  }

  /** Replaces only the panels that differ, so that typing in another is not disturbed. */
  #draw() {
    if (!this.#desk) return;
    const scene = {
      desk: this.#desk,
      voice: new Voice(this.#hass),
      isAdmin: this.#hass.user?.is_admin,
      meters: this.#meters,
      pickMeter: (id) => this.#pickMeter(id),
    };
    const focused = this.shadowRoot.activeElement?.id;
    for (const [draw, slot] of this.#slots) {
      const panel = draw(scene);
      // Two panels can look the same, and yet write to the drafts of different bills.
      panel?.setAttribute("data-bill", `${this.#desk.deviceId} ${this.#desk.choice}`);
      if (panel?.isEqualNode(slot.firstChild)) continue;
      slot.replaceChildren(...(panel ? [panel] : []));
      // On a phone, the answer to a tap can be just below the screen's edge.
      if (slot === this.#touched) slot.querySelector(".box")?.scrollIntoView({ block: "nearest" });
    }
    if (focused) this.shadowRoot.getElementById(focused)?.focus({ preventScroll: true });
  }
}
