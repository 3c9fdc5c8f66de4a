// What a user has picked and typed for one meter, and what the actions have answered.

import { keptTerms, knownTerms, modalityOf, whatIfFields } from "./terms.js";

export const DOMAIN = "kron_konect";
export const TYPED_DATES = "typed";

export const keyOf = (cycle) => `${cycle.previous_reading}/${cycle.reading}`;
const datesOf = ({ previous_reading, reading }) => ({ previous_reading, reading });
const cycleOf = (key) => ({ previous_reading: key.split("/")[0], reading: key.split("/")[1] });
const dayAfter = (day) => new Date(Date.parse(day) + 86_400_000).toISOString().slice(0, 10);

/** Some fields of a draft, without the empty ones. */
const filled = (draft, names) =>
  Object.fromEntries(
    names.map((name) => [name, draft[name]]).filter(([, value]) => `${value ?? ""}`.trim()),
  );

/**
 * A draft holds what was typed as text, and what came from an action as numbers. Both go
 * back as they are, so that only the integration ever reads a decimal comma.
 */
export class Desk {
  hass;
  onChange = () => {};
  // Undefined until they have been fetched.
  tariffs;
  cycles = [];
  mayMakeFiles = true;
  hasTenants = false;
  // The key of a cycle, or TYPED_DATES.
  choice;
  typedDates = {};
  bill;
  files = {};
  split;
  isAskingToReopen = false;
  // The modality, the draft of its terms, its bill, and the `rival` tariff for the advice.
  whatIf;
  advice;
  // The last error, and the name of the step that met it.
  failure;
  waiting = new Set();
  #papers = {};
  #queue = Promise.resolve();

  constructor(deviceId) {
    this.deviceId = deviceId;
  }

  /** The tariff in force at the cycle's end. The first one also covers all before it. */
  get tariff() {
    const last = this.bill?.reading ?? "9999";
    const begun = this.tariffs.findLast(({ since }) => (since ?? "").slice(0, 10) <= last);
    return begun ?? this.tariffs[0];
  }

  get hasTariff() {
    return Boolean(this.tariffs?.some(({ price }) => price !== null));
  }

  /** The draft of the paper's figures. Each cycle has its own. */
  get paper() {
    return (this.#papers[this.choice] ??= {});
  }

  refresh() {
    this.#step("cycle", async () => {
      this.tariffs = (await this.#ask("get_tariffs")).tariffs;
      if (!this.hasTariff) return;
      await this.#listCycles();
      this.choice ??= keyOf(this.cycles[0]);
      this.advice = undefined;
      // The tariff may have been corrected since the bill was shown.
      if (this.bill) await this.#open(datesOf(this.bill), this.bill.printed);
      else if (this.choice !== TYPED_DATES) await this.#open(cycleOf(this.choice));
    });
  }

  pick(choice) {
    this.#step("cycle", async () => {
      this.choice = choice;
      this.#show(undefined);
      if (choice !== TYPED_DATES) await this.#open(cycleOf(choice));
    });
  }

  openTypedDates() {
    this.#once("cycle", async () => {
      this.#show(undefined);
      const { previous_reading = "", reading = "" } = this.typedDates;
      if (!previous_reading.trim()) throw missing("previous_reading");
      if (!reading.trim()) throw missing("reading");
      await this.#open({ previous_reading, reading });
    });
  }

  compare() {
    this.#once("paper", async () => this.#show(await this.#ask("get_bill", this.#question())));
  }

  close() {
    this.#once("paper", async () => {
      this.#show(await this.#ask("close_bill", this.#question()));
      delete this.#papers[this.choice];
      this.choice = keyOf(this.bill);
      this.advice = undefined;
      await this.#listCycles();
    });
  }

  askToReopen(isAsking) {
    this.isAskingToReopen = isAsking;
    this.onChange();
  }

  reopen() {
    this.#once("paper", async () => {
      const { reading, printed } = this.bill;
      await this.#call("reopen_bill", { reading });
      this.choice = keyOf(this.bill);
      // So that one wrong figure can be put right without typing the others again.
      this.#papers[this.choice] = { ...printed };
      this.advice = undefined;
      await this.#listCycles();
      await this.#open(datesOf(this.bill), printed);
    });
  }

  tryModality(modality = modalityOf(this.tariff)) {
    this.whatIf = { modality, draft: { ...knownTerms(this.tariff, modality) } };
    this.failure = undefined;
    this.onChange();
  }

  priceWhatIf() {
    this.#once("whatIf", async () => {
      const { whatIf, tariff: own, bill } = this;
      whatIf.bill = undefined;
      const fields = whatIfFields(own, whatIf.modality);
      const typed = filled(whatIf.draft, fields);
      // Without one of these, the tariff would be of another modality than the one picked.
      const lacking = fields.find((name) => !(name in typed));
      if (lacking) throw missing(lacking);
      const { total, ...printed } = bill.printed ?? {};
      const tariff = { ...keptTerms(own, whatIf.modality), ...typed };
      whatIf.bill = await this.#ask("get_bill", { ...datesOf(bill), printed, tariff });
      if (whatIf.modality === modalityOf(own)) return;
      whatIf.rival = tariff;
      this.advice = undefined;
    });
  }

  advise() {
    this.#once("advice", async () => {
      this.advice = await this.#ask("get_advice", { tariff: this.whatIf?.rival });
    });
  }

  /** `action` is one of those below. */
  makeFile(action) {
    this.#once("files", async () => {
      const { previous_reading, reading, printed, closed } = this.bill;
      const span = { start: dayAfter(previous_reading), end: dayAfter(reading) };
      const fields = {
        print_bill: { previous_reading, reading, ...(!closed && printed && { printed }) },
        create_report: span,
        create_complaint: { ...span, language: this.hass.language.startsWith("pt") ? "pt" : "en" },
        export_mass_memory: { ...span, format: this.#csvFormat },
      };
      this.files[action] = (await this.#ask(action, fields[action])).url;
    });
  }

  share(accept_gaps = false) {
    this.#once("shares", async () => {
      // Figures that were typed, and not yet compared, are meant too.
      this.#show(await this.#ask("get_bill", this.#question()));
      const { printed } = this.bill;
      const fields = { ...datesOf(this.bill), printed, accept_gaps, format: this.#csvFormat };
      this.split = await this.#ask("split_bill", fields);
    });
  }

  /** Where decimals have a comma, a spreadsheet expects semicolons. */
  get #csvFormat() {
    return (0.5).toLocaleString(this.hass.language).includes(",") ? "csv_semicolon" : "csv";
  }

  #question() {
    return { ...datesOf(this.bill), printed: filled(this.paper, Object.keys(this.paper)) };
  }

  async #open(dates, printed = {}) {
    this.#show(await this.#ask("get_bill", { ...dates, printed }));
  }

  /** All that was made from the bill before goes with it. */
  #show(bill) {
    this.bill = bill;
    this.files = {};
    this.split = undefined;
    this.isAskingToReopen = false;
    this.whatIf = bill && this.whatIf && { ...this.whatIf, bill: undefined };
  }

  async #listCycles() {
    const { cycles, bills, may_control, has_tenants } = await this.#ask("get_bills");
    // A cycle that was reopened stays on the list while it is shown.
    const shown = this.bill ? [{ ...datesOf(this.bill), closed: false }] : [];
    const byKey = new Map([...shown, ...cycles, ...bills].map((cycle) => [keyOf(cycle), cycle]));
    this.cycles = [...byKey.values()].sort((a, b) => b.reading.localeCompare(a.reading));
    this.mayMakeFiles = may_control !== false;
    this.hasTenants = has_tenants;
  }

  /** A second tap, while the first is being answered, does nothing. */
  #once(name, work) {
    if (!this.waiting.has(name)) this.#step(name, work);
  }

  /** Steps run in turn, so that a slow answer never lands on a later choice. */
  #step(name, work) {
    this.waiting.add(name);
    this.onChange();
    this.#queue = this.#queue.then(async () => {
      this.waiting.add(name);
      this.failure = undefined;
      try {
        await work();
      } catch (error) {
        this.failure = { step: name, error };
      }
      this.waiting.delete(name);
      this.onChange();
    });
  }

  async #ask(action, fields) {
    return (await this.#call(action, fields, { return_response: true })).response;
  }

  /** hass.callService would also show the error, with the action's names for the fields. */
  #call(service, fields, options) {
    return this.hass.callWS({
      type: "call_service",
      domain: DOMAIN,
      service,
      service_data: { device_id: this.deviceId, ...fields },
      ...options,
    });
  }
}

/** The error that the integration gives for an empty field. */
function missing(name) {
  return {
    translation_domain: DOMAIN,
    translation_key: "missing_field",
    translation_placeholders: { name },
  };
}
