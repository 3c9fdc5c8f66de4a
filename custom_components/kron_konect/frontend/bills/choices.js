// The panels that ask whether the contract is the right one: a what-if, and the advice.

import { linesTable } from "./bill.js";
import {
  button, buttons, el, fields, form, hint, notes, outcome, panel, select, submit, table,
} from "./parts.js";
import { MODALITIES, whatIfFields } from "./terms.js";

export function whatIfPanel(scene) {
  const { desk, voice } = scene;
  if (!desk.bill) return undefined;
  const offer = buttons(button(voice.say("tryTariff"), () => desk.tryModality()));
  return panel(
    voice.say("whatIf"),
    hint(voice.say("nothingIsSaved")),
    desk.whatIf ? whatIfForm(scene) : offer,
    outcome(scene, "whatIf") ?? (desk.whatIf?.bill && whatIfResult(scene)),
  );
}

function whatIfForm(scene) {
  const { desk, voice } = scene;
  const { modality, draft } = desk.whatIf;
  const options = Object.keys(MODALITIES).map((name) => [name, voice.say(name)]);
  return form(
    () => desk.priceWhatIf(),
    select("modality", voice.say("modality"), options, modality, (m) => desk.tryModality(m)),
    fields(scene, "whatIf", whatIfFields(desk.tariff, modality), draft),
    buttons(submit(voice.say("workOut"))),
  );
}

function whatIfResult({ desk, voice }) {
  const { bill } = desk.whatIf;
  const saving = Math.round(100 * (desk.bill.total - bill.total)) / 100;
  const said = voice.say(["costsMore", "costsTheSame", "costsLess"][Math.sign(saving) + 1], {
    amount: voice.money(Math.abs(saving)),
  });
  return [
    el("p", { class: `box ${saving > 0 ? "success" : ""}`, role: "status" }, said),
    linesTable(voice, bill),
    notes(bill.notes),
  ];
}

export function advicePanel(scene) {
  const { desk, voice } = scene;
  if (!desk.hasTariff) return undefined;
  const offer = [
    hint(voice.say("aboutAdvice")),
    buttons(button(voice.say("advise"), () => desk.advise())),
  ];
  return panel(
    voice.say("advice"),
    desk.advice ? [adviceTable(voice, desk.advice), notes(desk.advice.notes)] : offer,
    outcome(scene, "advice"),
  );
}

function adviceTable(voice, advice) {
  const { modalities } = advice;
  const money = (value) => voice.money(value);
  const power = (value) => voice.quantity("demand", value);
  const rows = [
    [voice.say("cyclesUsed"), advice.cycles, String],
    [voice.say("bestDemand"), advice.contracted_demand, power],
    [voice.say("bestPeakDemand"), advice.peak_contracted_demand, power],
    [voice.say("demandSaving"), advice.demand_saving, money],
    ...["current", "other"].map((side) => [
      modalities && voice.say(`${side}Total`, { modality: voice.say(modalities[side]) }),
      modalities?.[`${side}_total`],
      money,
    ]),
    [
      voice.say(modalities?.saving < 0 ? "changeCosts" : "changeSaves"),
      modalities?.saving,
      (value) => money(Math.abs(value)),
    ],
    [voice.say("reactiveCost"), advice.reactive_cost, money],
  ];
  const known = rows.filter(([, value]) => typeof value === "number");
  return table(undefined, known.map(([name, value, format]) => [name, format(value)]));
}
