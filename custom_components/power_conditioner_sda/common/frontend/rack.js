// Copy of originals/dashboard/frontend/rack.js, by scripts/sync-shared.
// The sections of a conditioner's view.

import {
  MORE_INFO, fits, group, height, present, row, section, settingsLink, tile, width, widthFor,
} from "./cards.js";
import { dailyChart, energyOf } from "./charts.js";
import { masterCards, outletRow } from "./switches.js";

export function rackSections(page, device) {
  const { text } = page;
  const columns = widthFor(
    device.outlets.map(({ name }) => name),
    [7, 10, 12],
  );
  const outlets = [
    device.outlets.map((outlet) => outletRow(page, device, outlet, columns)),
    masterCards(page, device),
  ];
  const mains = [
    tile(device.get("mains"), width(12)),
    device.pick("voltage", "frequency").map((entity) => tile(entity)),
    device.pick("ground_fault", "wiring_fault").map((flag) => tile(flag, { color: "red" })),
    device.pick("event_count", "last_event").map((entity) => tile(entity)),
  ];
  const load = [
    device.pick("power", "current", "energy").map((entity) => tile(entity, { color: "amber" })),
    outletCurrents(device),
  ];
  // They are changed in their dialogs, so that no stray tap schedules a power-off.
  const timers = [
    ["sleep", "sleep_time"],
    ["power_on_timer", "power_on_time"],
    ["power_off_timer", "power_off_time"],
  ].flatMap((keys) => {
    const [timer, time] = keys.map((key) => device.get(key));
    const isOneRow = timer && time && fits(timer.name, 7) && fits(time.name, 5);
    return present([
      tile(timer, { icon_tap_action: MORE_INFO, ...width(isOneRow ? 7 : 12) }),
      tile(time, width(isOneRow ? 5 : 12)),
    ]);
  });
  const voltage = device.get("voltage");
  const curve = page.hasHistory &&
    voltage && { type: "history-graph", entities: [row(voltage)], ...height(4) };
  const energy = dailyChart([energyOf(page, device)], height(4));
  return [
    section(group(text.outlets, "mdi:power-socket", outlets, settingsLink(page, device))),
    section([group(text.mains, "mdi:sine-wave", mains), group(text.load, "mdi:flash", load)]),
    section(group(text.timers, "mdi:timer-outline", timers)),
    section(group(text.voltageToday, "mdi:chart-line", [curve]), timers.length ? 3 : 1),
    section(group(text.energyByDay, "mdi:chart-bar", [energy]), 3),
  ];
}

export function outletCurrents(device, options = (name) => ({ name })) {
  return present(
    device.outlets.map(({ key, name }) =>
      tile(device.get(`${key}_current`), { color: "amber", ...options(name) }),
    ),
  );
}
