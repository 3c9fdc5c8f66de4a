// Copy of originals/dashboard/frontend/devices.js, by scripts/sync-shared.
// What is installed: the devices, their entities and their statistics.

import { present } from "./cards.js";
import { konect, loadKonect } from "./konect.js";
import { SHORT_NAMES, inLanguage } from "./words.js";

const METER = "kron_konect";
// By integration, the sensors that must all say so before all is well.
const FAULT_SENSORS = {
  [METER]: ["problem"],
  power_conditioner_sda: ["mains_problem"],
  power_conditioner_acf: ["mains_problem", "ground_fault", "wiring_fault"],
};

export const IMPORT = "active_energy_import";
export const EXPORT = "active_energy_export";
const STATISTICS = [
  "active_power",
  EXPORT,
  ...["", "_cost", "_peak", "_shoulder", "_off_peak"].map((part) => IMPORT + part),
];

const PHASES = ["l1", "l2", "l3"];
export const perPhase = (name) => PHASES.map((phase) => `${name}_${phase}`);
export const LINE_VOLTAGES = ["voltage_l1_l2", "voltage_l2_l3", "voltage_l3_l1"];

/** "L1-L2" for voltage_l1_l2, and "2" for output_2 or block_2_reset. */
export const channelOf = (key) => (key.match(/(?<![a-z])l?\d+/g) ?? []).join("-").toUpperCase();

/** One meter or conditioner, with its entities by key: the end of the unique id. */
class Device {
  entities = new Map();
  // With those that the owner has hidden. They get no card, but what they say counts.
  all = [];
  statistics = new Set();
  // Whether it is a meter behind a site's main one.
  isMember = false;

  constructor(registered, entry, title) {
    this.id = registered.id;
    this.name = registered.name_by_user || title || registered.name || "";
    this.faultKeys = FAULT_SENSORS[entry.platform];
    this.isMeter = entry.platform === METER;
    this.statisticPrefix = `${entry.platform}:${entry.unique_id.split("_")[0]}_`;
  }

  get(key) {
    return this.entities.get(key);
  }

  /** The entities that exist among these keys, in the same order. */
  pick(...keys) {
    return present(keys.map((key) => this.get(key)));
  }

  where(test) {
    return [...this.entities.values()].filter(test);
  }

  /** The id of a statistic made from the meter's memory, if there is one. */
  statistic(key) {
    const id = this.statisticPrefix + key;
    return this.statistics.has(id) ? id : undefined;
  }

  get outlets() {
    return this.where(({ isOutlet }) => isOutlet);
  }

  get allOutlets() {
    return this.all.filter(({ isOutlet }) => isOutlet);
  }

  evenIfHidden(key) {
    return this.all.find((entity) => entity.key === key);
  }

  /** The phase voltages or, on a meter without a neutral, those between phases. */
  get voltages() {
    const choices = [perPhase("voltage"), LINE_VOLTAGES, ["voltage"]];
    return choices.map((keys) => this.pick(...keys)).find((found) => found.length) ?? [];
  }

  /** An entity that is unavailable just when the device does not answer. */
  get pulse() {
    const keys = ["active_power", "mains", ...perPhase("voltage"), "voltage", ...this.faultKeys];
    return present(keys.map((key) => this.evenIfHidden(key)))[0];
  }
}

const registryEntries = new WeakMap();

/** hass.entities lacks unique ids, and only they tell phases or outlets apart. */
async function fetchEntries(hass) {
  if (!registryEntries.has(hass.entities)) {
    const ids = Object.values(hass.entities)
      .filter(({ platform }) => platform in FAULT_SENSORS)
      .map(({ entity_id }) => entity_id);
    const found = await hass.callWS({
      type: "config/entity_registry/get_entries",
      entity_ids: ids,
    });
    registryEntries.set(hass.entities, present(Object.values(found)));
  }
  return registryEntries.get(hass.entities);
}

/** By id. Renaming an integration's entry does not rename its device. */
async function fetchTitles(hass) {
  const found = await Promise.all(
    Object.keys(FAULT_SENSORS).map((domain) => hass.callWS({ type: "config_entries/get", domain })),
  );
  return new Map(found.flat().map(({ entry_id, title }) => [entry_id, title]));
}

function describeEntity(hass, localize, entry) {
  const key = entry.unique_id.slice(entry.unique_id.indexOf("_") + 1);
  const domain = entry.entity_id.split(".")[0];
  const channel = channelOf(key);
  // The registry's own name is in the installation's language, not in the user's.
  const translated = localize(
    `component.${entry.platform}.entity.${domain}.${entry.translation_key}.name`,
    { channel, number: channel },
  );
  const fullName = entry.name || translated || entry.original_name || key;
  const shortNames = SHORT_NAMES[key] ?? konect.SHORT_NAMES[key];
  const shortName = shortNames && inLanguage(hass.language, shortNames);
  return {
    id: entry.entity_id,
    key,
    domain,
    translationKey: entry.translation_key,
    category: entry.entity_category,
    isProblem: entry.original_device_class === "problem",
    isOutlet: /^(block|bank)_\d+$/.test(key),
    givenName: entry.name,
    name: entry.name || shortName || fullName,
    fullName,
  };
}

async function addStatistics(hass, meters) {
  if (!meters.length || !hass.config.components.includes("recorder")) return;
  const found = await hass.callWS({
    type: "recorder/get_statistics_metadata",
    statistic_ids: meters.flatMap((meter) => STATISTICS.map((key) => meter.statisticPrefix + key)),
  });
  const ids = new Set(found.map(({ statistic_id }) => statistic_id));
  for (const meter of meters) meter.statistics = ids;
}

/** The devices that this user may see: meters first, then by name. */
export async function findDevices(hass) {
  const [entries, titles, localize] = await Promise.all([
    fetchEntries(hass),
    fetchTitles(hass),
    hass.loadBackendTranslation("entity"),
  ]);
  if (entries.some(({ platform }) => platform === METER)) await loadKonect(hass);
  const byText = new Intl.Collator(hass.language, { numeric: true }).compare;
  const byId = new Map();
  for (const entry of [...entries].sort((a, b) => byText(a.unique_id, b.unique_id))) {
    const registered = hass.devices[entry.device_id];
    if (!registered || !hass.states[entry.entity_id]) continue;
    if (!byId.has(registered.id)) {
      byId.set(registered.id, new Device(registered, entry, titles.get(entry.config_entry_id)));
    }
    const entity = describeEntity(hass, localize, entry);
    const device = byId.get(registered.id);
    device.all.push(entity);
    if (entry.hidden_by !== "user") device.entities.set(entity.key, entity);
  }
  const devices = [...byId.values()];
  await addStatistics(
    hass,
    devices.filter(({ isMeter }) => isMeter),
  );
  const members = await konect.memberIds(hass, devices);
  for (const device of devices) device.isMember = members.includes(device.id);
  return devices.sort((a, b) => b.isMeter - a.isMeter || byText(a.name, b.name));
}
