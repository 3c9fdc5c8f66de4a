// What the Konect adds to the dashboard. common/frontend/konect.js says what each export is.

import { BillsCard } from "./bills/card.js";
import { CARD } from "./bills/view.js";

export { billsLink as links, billsView as views } from "./bills/view.js";
export { meterSections } from "./meter.js";
export { memberIds, membersSection } from "./site.js";
export { SHORT_NAMES, TEXTS } from "./words.js";

// The frontend replaces window.customElements as it starts.
customElements.whenDefined("home-assistant").then(() => {
  if (!customElements.get(CARD)) customElements.define(CARD, BillsCard);
});
