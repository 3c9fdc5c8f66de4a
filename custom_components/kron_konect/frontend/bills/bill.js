// The panels that pick a bill and show it.

import { DOMAIN, TYPED_DATES, keyOf } from "./desk.js";
import {
  button, buttons, el, fields, form, hint, link, notes, outcome, panel, select, submit, table,
} from "./parts.js";
import { MODALITIES } from "./terms.js";

const FILES = ["print_bill", "create_report", "create_complaint", "export_mass_memory"];

export function pickerPanel(scene) {
  const { desk, voice, meters, pickMeter } = scene;
  const names = meters.map(({ id, name }) => [id, name]);
  return panel(
    meters.length > 1 ? voice.say("whichBill") : meters[0].name,
    meters.length > 1 && select("meter", voice.say("meter"), names, desk.deviceId, pickMeter),
    desk.tariffs && (desk.hasTariff ? cyclePicker(scene) : whereToSetATariff(scene)),
    outcome(scene, "cycle"),
  );
}

function whereToSetATariff({ voice, isAdmin }) {
  const link = el("a", { href: `/config/integrations/integration/${DOMAIN}` }, voice.say("setUp"));
  return [
    el("p", {}, voice.say("noTariff")),
    isAdmin ? [hint(voice.say("howToSet")), buttons(link)] : hint(voice.say("askAnAdmin")),
  ];
}

function cyclePicker(scene) {
  const { desk, voice } = scene;
  const name = (cycle) =>
    voice.cycle(cycle) + (stateOf(cycle) === "open" ? "" : ` · ${voice.say(stateOf(cycle))}`);
  const options = [
    [TYPED_DATES, voice.say("typeDates")],
    ...desk.cycles.map((cycle) => [keyOf(cycle), name(cycle)]),
  ];
  const dates = ["previous_reading", "reading"];
  return [
    select("cycle", voice.say("pickCycle"), options, desk.choice, (key) => desk.pick(key)),
    desk.choice === TYPED_DATES &&
      form(
        () => desk.openTypedDates(),
        fields(scene, "cycle", dates, desk.typedDates, () => voice.say("exampleDate")),
        buttons(submit(voice.say("showBill"))),
      ),
  ];
}

const stateOf = ({ closed, running }) => (closed ? "closed" : running ? "running" : "open");

export function billPanel(scene) {
  const { desk, voice } = scene;
  const { bill } = desk;
  if (!bill) return undefined;
  const hasCredit = bill.credit > 0 || desk.tariff.net_metering;
  return panel(
    voice.say("bill"),
    hint([voice.cycle(bill), voice.say(bill.modality), voice.say(stateOf(bill))].join(" · ")),
    el("p", { class: "total" }, voice.money(bill.total)),
    linesTable(voice, bill),
    hasCredit &&
      table(undefined, [[voice.say("creditLeft"), voice.quantity("credit", bill.credit ?? 0)]]),
    quantitiesTable(scene),
    bill.solar && solarTable(voice, bill.solar),
    notes(bill.notes),
    desk.mayMakeFiles && [
      buttons(FILES.map((action) => fileButton(scene, action))),
      outcome(scene, "files"),
    ],
  );
}

export function linesTable(voice, { lines, total, modality, taxes }) {
  const row = (line) => {
    const { quantity, unit, price, amount } = line;
    const sum = unit && price !== null && quantity !== null &&
      el("small", {}, `${voice.number(quantity)} ${unit} × ${voice.number(price, 6)}`);
    return [[voice.lineLabel(line, modality), sum], voice.money(amount)];
  };
  const sum = [voice.say("total"), voice.money(total)].map((text) => el("b", {}, text));
  const isTaxed = Object.values(taxes ?? {}).some(Boolean);
  return [table(undefined, [...lines.map(row), sum]), isTaxed && hint(voice.say("aboutTaxes"))];
}

/** What the meter measured, beside the paper's figure where one was typed. */
function quantitiesTable({ desk, voice }) {
  const { measured, modality } = desk.bill;
  const printed = desk.bill.printed ?? {};
  const billed = MODALITIES[modality].quantities;
  const names = Object.keys(measured).filter(
    (name) => billed.includes(name) || name in printed || (name === "export" && measured.export),
  );
  const sources = [["byMeter", measured]];
  if (names.some((name) => name in printed)) sources.push(["onPaper", printed]);
  const cell = (name, value) => (typeof value === "number" ? voice.quantity(name, value) : "—");
  return table(
    [voice.say("measured"), ...sources.map(([heading]) => voice.say(heading))],
    names.map((name) => [voice.label(name), ...sources.map(([, of]) => cell(name, of[name]))]),
  );
}

function solarTable(voice, solar) {
  const cell = (name, value) =>
    name === "saved" ? voice.money(value) : voice.quantity("export", value);
  const known = Object.entries(solar).filter(([, value]) => value !== null);
  return table(
    [voice.say("solar"), ""],
    known.map(([name, value]) => [voice.say(name), cell(name, value)]),
  );
}

/** A browser would block a window that opened by itself once the file is made. */
function fileButton({ desk, voice }, action) {
  const [name, href] = [voice.say(action), desk.files[action]];
  if (!href) return button(name, () => desk.makeFile(action));
  return link(voice.say("openFile", { name }), href, "main");
}
