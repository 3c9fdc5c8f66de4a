// Copy of originals/dashboard/frontend/troubles.js, by scripts/sync-shared.
// What is wrong, and whether all is well.

import { FULL_WIDTH, nameIn, notice, present, section, tile, width } from "./cards.js";
import { NO_VALUE, all, has, is, isNot, none } from "./conditions.js";

/** A card for each trouble that a device can have, visible while it has it. */
export function troubleCards(page, device, options) {
  const { text } = page;
  const { pulse, name } = device;
  const answers = pulse && isNot(pulse, "unavailable");
  const silence = pulse && {
    ...notice(name, text.noAnswer, "mdi:lan-disconnect", "orange"),
    visibility: [is(pulse, "unavailable")],
  };
  const problems = device.all
    .filter(({ isProblem }) => isProblem)
    .map((problem) => [
      problemTile(device, problem, "red", [is(problem, "on")]),
      device.faultKeys.includes(problem.key) &&
        problemTile(device, problem, "orange", [is(problem, NO_VALUE), answers]),
    ]);
  const keptButOff = device.allOutlets.map((outlet) => ({
    ...notice(nameIn(device, outlet.name), text.keptButOff, "mdi:lock-alert", "red"),
    visibility: [is(outlet, "off"), has(outlet, "keep_on"), none([has(outlet, "resetting")])],
  }));
  return present([silence, problems, keptButOff]).map((card) => ({ ...card, ...options }));
}

function problemTile(device, problem, color, visibility) {
  // The mains sensor says which problem it is, and so do a meter's causes.
  const mains = problem.key === "mains_problem" && device.evenIfHidden("mains");
  const name = nameIn(device, problem.fullName);
  return tile(mains || problem, {
    name,
    icon: "mdi:alert",
    color,
    state_content: present([
      device.isMeter && color === "red" ? "causes" : "state",
      name === problem.fullName && "device_name",
    ]),
    ...width(12),
    visibility,
  });
}

export function statusSection(page) {
  const troubles = page.devices.flatMap((device) =>
    troubleCards(page, device, { tap_action: page.open(device) }),
  );
  const { text } = page;
  const isWatched = page.devices.every((device) =>
    device.faultKeys.every((key) => device.evenIfHidden(key)),
  );
  const allWell = {
    ...(isWatched
      ? notice(text.allWell, text.noProblem, "mdi:check-circle", "green")
      : notice(text.noneKnown, text.unwatched, "mdi:help-circle", "grey")),
    grid_options: FULL_WIDTH,
    visibility: troubles.length ? [none(troubles.map(({ visibility }) => all(visibility)))] : [],
  };
  return section([allWell, troubles], 3);
}
