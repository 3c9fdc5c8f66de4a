// Copy of originals/dashboard/frontend/switches.js, by scripts/sync-shared.
// Cards that switch something, and the question that they ask first.

import {
  MORE_INFO, fits, notice, onTap, perform, present, tile, whenAway, width,
} from "./cards.js";
import { OTHERWISE, all, any, firstOf, has, is, isNot, none } from "./conditions.js";

const SDA_BLOCKS = 4;

/** The question before something is switched. */
function ask(question, entity, text, answer) {
  // A function, as "$" has a meaning in a replacement string.
  return { title: question.replace("{name}", () => entity.name), text, confirm_text: answer };
}

/** A toggle would do the opposite if the state changed during the question. */
function turn(page, entity, state, warning) {
  const { askOn, askOff, switchOn, switchOff } = page.text;
  const [question, answer] = state === "on" ? [askOn, switchOn] : [askOff, switchOff];
  const confirmation = warning && ask(question, entity, warning, answer);
  return perform(`switch.turn_${state}`, entity, confirmation);
}

/** The choices for firstOf: a tile that switches off, and one that switches on. */
export function switchChoices(page, entity, size, offWarning, onWarning) {
  const look = { color: "green", hold_action: MORE_INFO, ...size };
  return [
    whenAway(entity, size),
    [is(entity, "on"), tile(entity, { ...look, ...onTap(turn(page, entity, "off", offWarning)) })],
    [OTHERWISE, tile(entity, { ...look, ...onTap(turn(page, entity, "on", onWarning)) })],
  ];
}

export function outletTiles(page, device, outlet, columns) {
  const { text } = page;
  const size = width(columns);
  const details = { ...size, tap_action: { ...MORE_INFO, entity: outlet.id } };
  // An SDA of the first releases has this sensor, and no attribute.
  const sensor = device.evenIfHidden(`${outlet.key}_resetting`);
  return firstOf(
    [
      any(present([has(outlet, "resetting"), sensor && is(sensor, "on")])),
      notice(outlet.name, text.resetting, "mdi:timer-sand", "orange", details),
    ],
    [
      all([has(outlet, "keep_on"), is(outlet, "on")]),
      notice(outlet.name, text.keptOn, "mdi:lock", "green", details),
    ],
    ...switchChoices(page, outlet, size, text.losesPower),
  );
}

/** An outlet and its reset. They fill their rows, so that no reset is beside another outlet. */
export function outletRow(page, device, outlet, columns) {
  const { text } = page;
  const reset = device.get(`${outlet.key}_reset`);
  if (!reset) return outletTiles(page, device, outlet, 12);
  const question = ask(text.askReset, outlet, text.losesPowerBriefly, text.reset);
  const press = onTap(perform("button.press", reset, question));
  const rest = 12 - columns || 12;
  const look = { name: text.reset, ...width(rest) };
  if (!fits(text.reset, rest)) {
    Object.assign(look, { type: "button", show_name: false, icon_height: "24px" });
    look.grid_options.rows = look.grid_options.min_rows = 1;
  }
  return [
    outletTiles(page, device, outlet, columns),
    firstOf(whenAway(reset, look), [
      OTHERWISE,
      tile(reset, { ...look, hide_state: true, ...press }),
    ]),
  ];
}

/** The master switch is on while any block is, so its state is not that of all blocks. */
export function masterCards(page, device) {
  const { text } = page;
  const master = device.get("master");
  if (!master) return [];
  const blocks = device.allOutlets;
  // A disabled block may be off.
  const isPartly = blocks.length < SDA_BLOCKS ? [] : [any(blocks.map((b) => isNot(b, "on")))];
  const isFree = blocks.length ? [none(blocks.map((block) => has(block, "keep_on")))] : [];
  const command = (label, icon, action, visibility) =>
    notice(label, undefined, icon, undefined, { ...width(6), tap_action: action, visibility });
  return [
    firstOf(
      [
        all([is(master, "on"), ...isPartly]),
        notice(master.name, text.someOn, "mdi:power", "amber"),
      ],
      [OTHERWISE, tile(master, { color: "green", ...width(12), ...onTap({ action: "none" }) })],
    ),
    command(text.allOn, "mdi:power-plug", turn(page, master, "on", text.powersAll), [
      isNot(master, "unavailable"),
      ...isPartly,
    ]),
    command(text.allOff, "mdi:power-plug-off", turn(page, master, "off", text.losesPower), [
      is(master, "on"),
      ...isFree,
    ]),
  ];
}
