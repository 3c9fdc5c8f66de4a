// Copy of originals/dashboard/frontend/overview.js, by scripts/sync-shared.
// The first view: all the devices at a glance.

import {
  figure, glance, goTo, group, height, nameIn, notice, onTap, present, row, section, tile, widthFor,
} from "./cards.js";
import { dailyChart, energyOf, powerChart } from "./charts.js";
import { NO_VALUE, isNot } from "./conditions.js";
import { channelOf } from "./devices.js";
import { eventsSection } from "./events.js";
import { konect } from "./konect.js";
import { outletCurrents } from "./rack.js";
import { outletTiles } from "./switches.js";
import { statusSection } from "./troubles.js";

export function overview(page, links) {
  const { text, isCompact } = page;
  if (!page.devices.length) return emptyView(page);
  // A member's energy is a part of its main meter's, and so is its supply.
  const members = page.devices.filter(({ isMember }) => isMember);
  const devices = page.devices.filter(({ isMember }) => !isMember);
  const span = isCompact ? 3 : 1;
  const meters = devices.filter(({ isMeter }) => isMeter);
  const power = [
    devices.map((device) => powerCards(page, device)),
    !isCompact && powerChart(page, meters, { days_to_show: 2, stat_types: ["mean"], ...height(4) }),
  ];
  const energy = dailyChart(devices.map((device) => energyOf(page, device)));
  const mains = devices.map((device) => mainsSummary(page, device));
  const outlets = isCompact ? [] : devices.map((device) => outletSummary(page, device));
  return {
    title: text.overview,
    path: "overview",
    type: "sections",
    max_columns: 3,
    sections: present([
      statusSection(page),
      links,
      section(group(text.powerNow, "mdi:flash", power), span),
      section(group(text.mains, "mdi:sine-wave", mains), span),
      section(group(text.outlets, "mdi:power-socket", outlets)),
      konect.membersSection(page, members),
      !isCompact && section(group(text.energyByDay, "mdi:chart-bar", [energy]), 3),
      eventsSection(page, devices),
    ]),
  };
}

function emptyView(page) {
  const add = {
    text: page.text.addDevice,
    icon: "mdi:plus",
    tap_action: goTo("/config/integrations/dashboard"),
  };
  const card = {
    type: "empty-state",
    content_only: true,
    icon: "mdi:power-plug-outline",
    title: page.text.noDevice,
    content: page.text.howToAdd,
    buttons: page.isAdmin ? [add] : [],
  };
  return { title: page.text.title, path: "overview", type: "panel", cards: [card] };
}

/** Without tabs, these and the voltages are the way to a device's view. */
function powerCards(page, device) {
  const link = { name: device.name, ...onTap(page.open(device)) };
  const [power] = device.pick("active_power", "power");
  if (power && !page.isCompact) {
    return figure(power, { name: device.name, tap_action: link.tap_action });
  }
  if (power) return tile(power, { color: "amber", ...link });
  const currents = outletCurrents(device, (name) => ({
    ...link,
    name: nameIn(device, name),
  }));
  if (currents.length || !page.isCompact || device.voltages.length) return currents;
  return notice(device.name, undefined, "mdi:flash", undefined, { tap_action: link.tap_action });
}

function mainsSummary(page, device) {
  const { voltages } = device;
  const link = onTap(page.open(device));
  if (page.isCompact) return tile(voltages[0], { name: device.name, ...link });
  const rows = [
    ...voltages.map((voltage) => ({
      entity: voltage.id,
      name: voltage.givenName || channelOf(voltage.key) || voltage.name,
    })),
    ...device.pick("frequency_l1", "frequency", "mains").map(row),
  ];
  return deviceGroup(page, device, [glance(rows)]);
}

function outletSummary(page, device) {
  const columns = widthFor(device.outlets.map(({ name }) => name));
  return deviceGroup(
    page,
    device,
    device.outlets.map((outlet) => outletTiles(page, device, outlet, columns)),
  );
}

function deviceGroup(page, device, cards) {
  return group(device.name, undefined, cards, {
    heading_style: "subtitle",
    tap_action: page.open(device),
    badges: device.pick("tariff_period").map((period) => ({
      type: "entity",
      entity: period.id,
      visibility: [isNot(period, NO_VALUE)],
    })),
  });
}
