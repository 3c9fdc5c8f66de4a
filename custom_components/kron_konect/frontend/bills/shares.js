// The panel that shares a bill among the meter's tenants.

import { button, buttons, el, hint, link, notes, outcome, panel, table } from "./parts.js";

export function sharesPanel(scene) {
  const { desk, voice } = scene;
  const { bill, split, failure } = desk;
  if (!bill || !desk.mayMakeFiles || !desk.hasTenants) return undefined;
  const hasGaps = failure?.step === "shares" && failure.error.translation_key === "records_lacking";
  return panel(
    voice.say("shares"),
    split
      ? sharesTable(voice, split, bill)
      : [hint(voice.say("howToShare")), buttons(button(voice.say("share"), () => desk.share()))],
    outcome(scene, "shares"),
    hasGaps && [
      hint(voice.say("aboutGaps")),
      buttons(button(voice.say("shareAnyway"), () => desk.share(true))),
    ],
  );
}

function sharesTable(voice, split, bill) {
  const energy = (value) => voice.quantity("import", value);
  const row = (share) => {
    const isPart = ["previous_reading", "reading"].some((day) => share[day] !== split[day]);
    const remarks = [...(isPart ? [voice.cycle(share)] : []), ...share.notes];
    return [
      [link(share.name, share.url), remarks.map((text) => el("small", {}, text))],
      energy(share.energy),
      voice.money(share.amount),
    ];
  };
  const sum = [voice.say("total"), "", voice.money(split.total)].map((text) => el("b", {}, text));
  const common = { energy: energy(split.common.energy), amount: voice.money(split.common.amount) };
  return [
    hint(voice.say(split.frozen ? "sharesFrozen" : "sharesOpen")),
    table(["statement", "use", "toPay"].map((key) => voice.say(key)), [...split.shares.map(row), sum]),
    hint(voice.say("commonArea", common)),
    notes(split.notes.filter((note) => !bill.notes.includes(note))),
    buttons(link(voice.say("allShares"), split.url, "main")),
  ];
}
