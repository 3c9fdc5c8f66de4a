// Copy of originals/dashboard/frontend/bills/view.js, by scripts/sync-shared.
// The Bills view, and the way to it where there are no tabs.

import { goTo, notice, section } from "../cards.js";

export const CARD = "power-devices-bills";
const PATH = "bills";

export function billsView(page) {
  if (!page.hasBills) return undefined;
  const meters = page.devices.filter(({ isMeter }) => isMeter);
  return {
    title: page.text.bills,
    path: PATH,
    subview: page.isCompact,
    type: "panel",
    cards: [{ type: `custom:${CARD}`, meters: meters.map(({ id, name }) => ({ id, name })) }],
  };
}

export function billsLink({ text, hasBills, isCompact }) {
  const link = notice(text.bills, text.checkABill, "mdi:receipt-text-outline", undefined, {
    tap_action: goTo(PATH),
  });
  return hasBills && isCompact && section([link], 3);
}
