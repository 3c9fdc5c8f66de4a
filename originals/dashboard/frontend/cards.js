// Home Assistant's cards, with their actions and sizes.

import { is } from "./conditions.js";

export const MORE_INFO = { action: "more-info" };
export const FULL_WIDTH = { columns: "full" };

export const present = (items) => items.flat(Infinity).filter(Boolean);
export const goTo = (path) => ({ action: "navigate", navigation_path: path });
export const devicePage = ({ id }) => `/config/devices/device/${id}`;
export const onTap = (action) => ({ tap_action: action, icon_tap_action: action });
export const width = (columns) => ({ grid_options: { columns, min_columns: 1 } });
export const height = (rows) => ({ grid_options: { ...FULL_WIDTH, rows } });
export const row = (entity) => ({ entity: entity.id, name: entity.name });

export const perform = (action, entity, confirmation) => ({
  action: "perform-action",
  perform_action: action,
  target: { entity_id: entity.id },
  ...(confirmation && { confirmation }),
});

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "500 14px Roboto, sans-serif";

/** A tile cuts its name short. This is whether it need not, on a phone 360 px wide. */
export const fits = (name, columns) => ruler.measureText(name).width <= 29 * columns - 72;

/** The first of these widths that holds each of the names, or else the last. */
export const widthFor = (names, choices = [6, 12]) =>
  choices.find((columns) => names.every((name) => fits(name, columns))) ?? choices.at(-1);

/** A name after that of its device, if there is room for both. */
export function nameIn(device, name) {
  const both = `${device.name}: ${name}`;
  return fits(both, 12) ? both : name;
}

export const tile = (entity, options) =>
  entity && {
    type: "tile",
    ...row(entity),
    ...width(widthFor([options?.name ?? entity.name])),
    ...options,
  };

/** Looks like a tile, with a second line of our own. */
export const notice = (label, description, icon, color, options) => ({
  type: "shortcut",
  label,
  description,
  icon,
  color,
  ...width(12),
  ...options,
});

/** An action skips an unavailable entity with no error, so then nothing is offered. */
export const whenAway = (entity, options) => [
  is(entity, "unavailable"),
  tile(entity, { ...options, ...onTap(MORE_INFO) }),
];

export const list = (entities) =>
  entities.length && { type: "entities", entities: entities.map(row), grid_options: FULL_WIDTH };

export const glance = (cells, columns = cells.length) =>
  cells.length && { type: "glance", show_icon: false, entities: cells, columns };

/** A value in large figures, to be read from across the room. */
export const figure = (entity, options) => tile(entity, { type: "entity", ...options });

/** Cards under a heading, or nothing if there is no card. */
export function group(heading, icon, cards, options) {
  const found = present(cards);
  return found.length ? [{ type: "heading", heading, icon, ...options }, ...found] : [];
}

export function section(cards, columnSpan = 1) {
  const found = present(cards);
  return found.length && { type: "grid", column_span: columnSpan, cards: found };
}

export function settingsLink(page, device) {
  const badge = {
    type: "button",
    icon: "mdi:cog",
    text: page.text.settings,
    tap_action: goTo(devicePage(device)),
  };
  return { badges: page.isAdmin ? [badge] : [] };
}
