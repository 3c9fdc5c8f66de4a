// When a card is visible.

export const NO_VALUE = ["unknown", "unavailable"];
export const OTHERWISE = undefined;

export const is = (entity, state) => ({ condition: "state", entity: entity.id, state });
export const isNot = (entity, state) => ({
  condition: "state",
  entity: entity.id,
  state_not: state,
});
export const has = (entity, attribute) => ({ ...is(entity, "true"), attribute });
export const any = (conditions) => ({ condition: "or", conditions });
export const all = (conditions) => ({ condition: "and", conditions });
export const none = (conditions) => ({ condition: "not", conditions: [any(conditions)] });

/** Of these pairs of a condition and a card, shows the first that holds, or has none. */
export const firstOf = (...choices) =>
  choices.map(([when, card], index) => {
    const earlier = choices.slice(0, index).map(([condition]) => condition);
    return { ...card, visibility: [when, index && none(earlier)].filter(Boolean) };
  });
