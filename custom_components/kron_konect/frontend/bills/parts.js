// The elements that the panels are made of. Text only ever goes in as text.

import { present } from "../../common/frontend/cards.js";
import { UNITS } from "./terms.js";
import { fieldIn } from "./voice.js";

/** A function among the attributes listens to the event of its name. */
export function el(tag, attributes, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value !== undefined) element.setAttribute(name, value);
  }
  element.append(...present(children));
  return element;
}

export const panel = (heading, ...children) =>
  el("section", { "aria-label": heading }, el("h2", {}, heading), children);

export const hint = (text) => el("p", { class: "hint" }, text);
export const buttons = (...children) => el("div", { class: "buttons" }, children);
export const button = (text, click) => el("button", { type: "button", click }, text);
export const link = (text, href, style) => el("a", { href, target: "_blank", class: style }, text);
export const submit = (text) => el("button", { class: "main" }, text);

export const notes = (texts) =>
  texts.length && el("ul", { class: "hint" }, texts.map((text) => el("li", {}, text)));

export function form(send, ...children) {
  const onSubmit = (event) => {
    event.preventDefault();
    send();
  };
  return el("form", { submit: onSubmit }, children);
}

/** Each option is a value and its text. */
export function select(name, label, options, chosen, pick) {
  const choices = options.map(([value, text]) =>
    el("option", { value, selected: value === chosen }, text),
  );
  const change = ({ target }) => pick(target.value);
  return el(
    "div",
    { class: "field" },
    el("label", { for: name }, label),
    el("select", { id: name, change }, choices),
  );
}

/** Each row is a heading and its cells. */
export const table = (headings, rows) =>
  el(
    "table",
    {},
    headings && el("tr", {}, headings.map((text) => el("th", { scope: "col" }, text))),
    rows.map(([heading, ...cells]) =>
      el("tr", {}, el("th", { scope: "row" }, heading), cells.map((cell) => el("td", {}, cell))),
    ),
  );

/**
 * Text fields that write to a draft. A number box would read 0,95 as 95 in an English
 * browser. `example` gives what an empty field shows.
 */
export function fields({ desk, voice }, step, names, draft, example = () => undefined) {
  const wrong = desk.failure?.step === step && desk.failure.error.translation_placeholders?.name;
  const field = (name) => {
    const id = `${step}-${name}`;
    const input = el("input", {
      id,
      type: "text",
      // A phone's decimal keys have no slash or colon.
      inputmode: /reading|start/.test(name) ? "text" : "decimal",
      autocomplete: "off",
      value: voice.typed(draft[name]),
      placeholder: example(name),
      "aria-invalid": String(name === fieldIn(wrong || "")),
      input: ({ target }) => {
        draft[name] = target.value;
        // Or the panel would differ from a new drawing of it, and be replaced.
        target.setAttribute("value", target.value);
      },
    });
    const label = voice.label(name) + (name in UNITS ? ` (${UNITS[name]})` : "");
    return el("div", { class: "field" }, el("label", { for: id }, label), input);
  };
  return el("div", { class: "fields" }, names.map(field));
}

/** That a step is under way, or why it failed. */
export function outcome({ desk, voice }, step) {
  if (desk.waiting.has(step)) return el("progress", { "aria-label": voice.say("working") });
  if (desk.failure?.step !== step) return undefined;
  return el("p", { class: "box error", role: "alert" }, voice.error(desk.failure.error));
}
