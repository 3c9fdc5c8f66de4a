// The panel that compares a bill with the paper, closes it and reopens it.

import { button, buttons, el, fields, form, hint, outcome, panel, submit, table } from "./parts.js";
import { paperFields } from "./terms.js";

export function paperPanel(scene) {
  const { desk, voice } = scene;
  if (!desk.bill) return undefined;
  return panel(
    voice.say("paper"),
    desk.bill.closed ? closedPaper(scene) : paperForm(scene),
    outcome(scene, "paper") ?? verdict(scene),
  );
}

function paperForm(scene) {
  const { desk, voice, isAdmin } = scene;
  // A reopened bill may have been closed with figures that the form would not ask for.
  const ofSolar = desk.bill.solar ? ["export"] : [];
  const names = [...new Set([...paperFields(desk.tariff), ...ofSolar, ...Object.keys(desk.paper)])];
  const unlessTyped = (name) => {
    const value = desk.bill.measured[name] ?? desk.tariff[name];
    return typeof value === "number" ? voice.number(value, 2, { useGrouping: false }) : undefined;
  };
  // A bill is often handed over on the day of its reading, while its cycle still runs.
  const wasRead = !desk.bill.running || new Date(`${desk.bill.reading}T00:00`) <= new Date();
  return form(
    () => desk.compare(),
    hint(voice.say("howToCompare")),
    fields(scene, "paper", names, desk.paper, unlessTyped),
    buttons(
      submit(voice.say("compare")),
      isAdmin && wasRead && button(voice.say("close"), () => desk.close()),
    ),
  );
}

function closedPaper({ desk, voice, isAdmin }) {
  const figures = Object.entries(desk.bill.printed ?? {}).map(([name, value]) => [
    voice.label(name),
    voice.quantity(name, value),
  ]);
  const question = [
    el("p", { class: "box warning" }, voice.say("askReopen")),
    buttons(
      button(voice.say("yesReopen"), () => desk.reopen()),
      button(voice.say("cancel"), () => desk.askToReopen(false)),
    ),
  ];
  const offer = buttons(button(voice.say("reopen"), () => desk.askToReopen(true)));
  return [
    hint(voice.say("isFrozen")),
    table(undefined, figures),
    isAdmin && (desk.isAskingToReopen ? question : offer),
  ];
}

/** How far the paper's total is from the bill's, and why. */
function verdict({ desk, voice }) {
  const { comparison } = desk.bill;
  if (!comparison) return undefined;
  const { printed, difference, measurement, arithmetic, cause } = comparison;
  const isMatch = cause === "none";
  const side = voice.say(difference > 0 ? "paperIsHigher" : "paperIsLower");
  const parts = Object.entries({ measurement, arithmetic }).filter(([, part]) => !isMatch && part);
  return el(
    "div",
    { class: `box ${isMatch ? "success" : "warning"}`, role: "status" },
    el("b", {}, voice.say(`cause_${cause}`)),
    table(undefined, [
      [voice.say("onPaper"), voice.money(printed)],
      [voice.say(measurement === null ? "workedOut" : "asMeasured"), voice.money(printed - difference)],
      ...(difference ? [[side, voice.money(Math.abs(difference))]] : []),
      ...parts.map(([name, part]) => [voice.say(name), voice.money(part)]),
    ]),
  );
}
