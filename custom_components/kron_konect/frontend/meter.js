// The sections of a meter's view.

import {
  FULL_WIDTH, figure, glance, group, list, notice, onTap, perform, present, row, section,
  settingsLink, tile, whenAway, width,
} from "../common/frontend/cards.js";
import { dailyChart, powerChart, sourceOf } from "../common/frontend/charts.js";
import { NO_VALUE, OTHERWISE, firstOf, isNot } from "../common/frontend/conditions.js";
import { EXPORT, IMPORT, LINE_VOLTAGES, channelOf, perPhase } from "../common/frontend/devices.js";
import { switchChoices } from "../common/frontend/switches.js";

// The table of phases: each row's keys, and the word before the phase's name.
const PHASE_ROWS = [
  [perPhase("voltage"), ["Voltage", "Tensão"]],
  [LINE_VOLTAGES, ["Voltage", "Tensão"]],
  [perPhase("current"), ["Current", "Corrente"]],
  [perPhase("active_power"), ["Power", "Potência"]],
  [perPhase("power_factor"), ["PF", "FP"]],
  [perPhase("thd_voltage"), ["THD V", "THD V"]],
  [perPhase("thd_current"), ["THD I", "THD I"]],
];

export function meterSections(page, meter) {
  const { text } = page;
  const now = [
    figure(meter.get("active_power"), width(12)),
    tariffTiles(meter),
    meter
      .pick(
        "reactive_power",
        "apparent_power",
        "power_factor",
        "active_demand",
        "frequency_l1",
        "voltage_unbalance",
      )
      .map((entity) => tile(entity)),
  ];
  const bill = meter
    .pick("bill_so_far", "bill_forecast", "credit_balance", "demand_forecast")
    .map((entity) => tile(entity, { color: "teal" }));
  // With a normally closed contactor, it is switching on that cuts the power.
  const warnings = [text.movesContact, text.movesContact];
  const outputs = meter
    .where(({ domain }) => domain === "switch")
    .map((output) => firstOf(...switchChoices(page, output, {}, ...warnings)));
  const spectrum = meter.get("harmonics");
  const harmonics = spectrum && {
    type: "picture-entity",
    ...row(spectrum),
    show_name: false,
    show_state: false,
    grid_options: FULL_WIDTH,
    visibility: [isNot(spectrum, "unavailable")],
  };
  const totals = meter.pick(IMPORT, EXPORT, "reactive_energy_import", "reactive_energy_export");
  const week = powerChart(page, [meter], { days_to_show: 7, stat_types: ["mean", "min", "max"] });
  const sections = present([
    section(group(text.now, "mdi:flash", now, settingsLink(page, meter))),
    section([
      group(text.phases, "mdi:sine-wave", phaseCards(page, meter)),
      group(text.outputs, "mdi:electric-switch", outputs),
      group(text.nextBill, "mdi:receipt-text-outline", bill),
    ]),
    section(group(text.harmonics, "mdi:waveform", [harmonics])),
    section(group(text.energyByDay, "mdi:chart-bar", [energyChart(page, meter)]), 2),
    section([
      group(text.last30Days, "mdi:calendar-month", monthCards(page, meter)),
      group(
        text.totals,
        "mdi:counter",
        totals.map((total) => tile(total)),
      ),
    ]),
    section(group(text.powerByHour, "mdi:chart-line", [week]), 2),
    section(group(text.memory, "mdi:database", memoryCards(page, meter))),
    section(group(text.energyByPeriod, "mdi:cash-clock", [periodChart(page, meter)]), 3),
  ]);
  // What else the owner has enabled.
  const placed = JSON.stringify(sections);
  const others = meter.where(
    ({ id, domain, category, isProblem }) =>
      domain.endsWith("sensor") && !category && !isProblem && !placed.includes(`"${id}"`),
  );
  return [sections, section(group(text.more, "mdi:gauge", [list(others)]))];
}

/** They show once the meter has a tariff. */
function tariffTiles(meter) {
  return meter
    .pick("tariff_period", "tariff_price")
    .map((entity) => tile(entity, { color: "teal", visibility: [isNot(entity, NO_VALUE)] }));
}

/** Phases side by side. A row with a gap gets its own card, to keep the columns true. */
function phaseCards(page, meter) {
  const rows = PHASE_ROWS.map(([keys, word]) =>
    meter.pick(...keys).map(({ id, key, givenName }) => ({
      entity: id,
      name: givenName || `${page.say(word)} ${channelOf(key)}`,
    })),
  );
  const phases = Math.max(...rows.map(({ length }) => length));
  const whole = rows.filter(({ length }) => length === phases).flat();
  const withGaps = rows.filter(({ length }) => length < phases);
  return [glance(whole, phases > 1 ? phases : 2), withGaps.map((cells) => glance(cells))];
}

function energyChart(page, meter) {
  return dailyChart([
    { entity: sourceOf(page, meter, IMPORT), name: page.text.imported },
    { entity: sourceOf(page, meter, EXPORT), name: page.text.exported },
  ]);
}

function periodChart(page, meter) {
  const periods = [
    ["off_peak", page.text.offPeak, "green"],
    ["shoulder", page.text.shoulder, "amber"],
    ["peak", page.text.peak, "red"],
  ];
  const series = periods.map(([period, name, color]) => ({
    entity: meter.statistic(`${IMPORT}_${period}`),
    name,
    color,
  }));
  return dailyChart(series, { chart_type: "bar-stack" });
}

function monthCards(page, meter) {
  const sums = [
    [IMPORT, page.text.imported, "mdi:transmission-tower-export"],
    [`${IMPORT}_cost`, page.text.cost, "mdi:cash"],
  ].filter(([key]) => meter.statistic(key));
  return sums.map(([key, name, icon]) => ({
    type: "statistic",
    entity: meter.statistic(key),
    name,
    icon,
    stat_type: "change",
    period: { rolling_window: { duration: { days: 30 } } },
    // At half the width, a building's cost would be cut short.
    ...width(12),
  }));
}

function memoryCards(page, meter) {
  const timeLeft = meter.get("sync_time_left");
  const whileReading = timeLeft && {
    visibility: [{ condition: "numeric_state", entity: timeLeft.id, above: 0 }],
  };
  return [
    tile(meter.get("sync_progress"), {
      features: [{ type: "bar-gauge" }],
      color: "green",
      ...width(12),
    }),
    tile(timeLeft, whileReading),
    meter
      .pick("cancel_sync")
      .map((cancel) =>
        tile(cancel, {
          hide_state: true,
          ...onTap(perform("button.press", cancel)),
          ...whileReading,
        }),
      ),
    meter.pick("newest_record", "memory_used").map((entity) => tile(entity)),
    fileCard(page, meter.get("create_report"), "mdi:file-chart-outline"),
    fileCard(page, meter.get("export_history"), "mdi:file-download-outline"),
  ];
}

/** A button that makes a file. A tile could not say where the file is to be found. */
function fileCard(page, button, icon) {
  if (!button) return [];
  const press = { tap_action: perform("button.press", button) };
  return firstOf(whenAway(button, { icon, ...width(12) }), [
    OTHERWISE,
    notice(button.name, page.text.linkFollows, icon, undefined, press),
  ]);
}
