// The meters behind a main one. They get a tile each, and no tab or chart.

import { group, onTap, section, tile } from "../common/frontend/cards.js";
import { DOMAIN } from "./bills/desk.js";

// Asked once for each state of the registry, and not at each look.
const answers = new WeakMap();

/** The ids of the members of each site whose main meter has a bill. */
export function memberIds(hass, devices) {
  const hasBill = (device) => {
    const state = hass.states[device.evenIfHidden("bill_so_far")?.id];
    return state && !state.attributes.restored;
  };
  const membersOf = ({ id }) =>
    hass
      .callWS({
        type: "call_service",
        domain: DOMAIN,
        service: "get_site",
        service_data: { device_id: id },
        return_response: true,
      })
      .then(({ response }) => response.members.map(({ device_id }) => device_id), () => []);
  if (!answers.has(hass.entities)) {
    const all = Promise.all(devices.filter(hasBill).map(membersOf));
    answers.set(hass.entities, all.then((lists) => lists.flat()));
  }
  return answers.get(hass.entities);
}

export function membersSection(page, members) {
  const card = (meter) =>
    tile(meter.get("active_power") ?? meter.pulse, {
      color: "amber",
      name: meter.name,
      ...onTap(page.open(meter)),
    });
  return section(group(page.text.members, "mdi:office-building", members.map(card)), 3);
}
