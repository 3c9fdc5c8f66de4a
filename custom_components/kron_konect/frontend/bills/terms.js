// Which figures a bill has, and which terms a tariff has, in each modality.

const PRICES = ["price", "te", "tusd"];
const GROUP_A = ["contracted_demand", "demand_price"];

// `periods` are the prefixes of the prices, and `terms` is what else a what-if asks for.
export const MODALITIES = {
  conventional: { periods: [""], terms: [], quantities: ["import"] },
  white: {
    periods: ["", "shoulder_", "peak_"],
    terms: ["peak_start"],
    quantities: ["peak", "shoulder", "off_peak"],
  },
  green: {
    periods: ["", "peak_"],
    terms: ["peak_start", ...GROUP_A],
    quantities: ["peak", "off_peak", "demand", "reactive_excess"],
  },
  blue: {
    periods: ["", "peak_"],
    terms: ["peak_start", ...GROUP_A, ...GROUP_A.map((term) => `peak_${term}`)],
    quantities: ["peak", "off_peak", "demand", "peak_demand", "reactive_excess"],
  },
};

export const UNITS = {
  ...Object.fromEntries(
    ["import", "export", "peak", "shoulder", "off_peak", "reactive_excess", "credit"].map(
      (name) => [name, "kWh"],
    ),
  ),
  demand: "kW",
  peak_demand: "kW",
  contracted_demand: "kW",
  peak_contracted_demand: "kW",
  icms: "%",
  pis: "%",
  cofins: "%",
};

export function modalityOf(tariff) {
  if ("peak_contracted_demand" in tariff) return "blue";
  if ("contracted_demand" in tariff) return "green";
  return "peak_start" in tariff ? "white" : "conventional";
}

/** The fields of `printed` that this tariff's bill shows. */
export const paperFields = (tariff) => [
  ...MODALITIES[modalityOf(tariff)].quantities,
  ...(tariff.net_metering ? ["export", "credit"] : []),
  ...["icms", "pis", "cofins", "lighting", "total"],
];

/** A what-if asks for one price or for its two parts, as the owner's tariff has it. */
export function whatIfFields(tariff, modality) {
  const { periods, terms } = MODALITIES[modality];
  const isOnePrice = (period) =>
    `${period}price` in tariff || ("price" in tariff && !(`${period}te` in tariff));
  const parts = (period) => (isOnePrice(period) ? ["price"] : ["tusd", "te"]);
  return [...periods.flatMap((period) => parts(period).map((part) => period + part)), ...terms];
}

/** What a what-if starts from. The other modality's prices are known only if they were set. */
export function knownTerms(tariff, modality) {
  if (modality === modalityOf(tariff)) return tariff;
  const isPair = isGroupA(modality) === isGroupA(modalityOf(tariff));
  const { peak_start, contracted_demand } = tariff;
  return { peak_start, contracted_demand, ...(isPair && tariff.other_prices) };
}

/** The terms that a what-if does not ask for, and that hold in its modality too. */
export function keptTerms(tariff, modality) {
  const asked = [...PRICES, ...GROUP_A].flatMap((t) => [t, `peak_${t}`, `shoulder_${t}`]);
  const dropped = [
    ...asked,
    ...["tariff_id", "since", "peak_start", "other_prices"],
    isGroupA(modality) ? "minimum" : "reactive_price",
    ...(modality === "white" ? [] : ["shoulder_minutes", "shoulder_before", "shoulder_after"]),
    ...(modality === "conventional" ? ["peak_minutes"] : []),
  ];
  return Object.fromEntries(Object.entries(tariff).filter(([term]) => !dropped.includes(term)));
}

function isGroupA(modality) {
  return MODALITIES[modality].terms.includes("contracted_demand");
}
