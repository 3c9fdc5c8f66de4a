// The Bills view, and the way to it where there are no tabs.

import { goTo, notice, section } from "../../common/frontend/cards.js";

export const CARD = "power-devices-bills";
const PATH = "bills";

export function billsView(page) {
  // A building's main meter goes before its tenants, who have no bill of their own.
  const lacksBill = (meter) => !meter.evenIfHidden("bill_so_far");
  const meters = page.devices
    .filter(({ isMeter }) => isMeter)
    .sort((a, b) => lacksBill(a) - lacksBill(b));
  return {
    title: page.text.bills,
    path: PATH,
    subview: page.isCompact,
    type: "panel",
    cards: [{ type: `custom:${CARD}`, meters: meters.map(({ id, name }) => ({ id, name })) }],
  };
}

export function billsLink({ text, isCompact }) {
  const link = notice(text.bills, text.checkABill, "mdi:receipt-text-outline", undefined, {
    tap_action: goTo(PATH),
  });
  return isCompact && section([link], 3);
}
