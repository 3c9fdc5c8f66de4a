// Copy of originals/dashboard/dashboard.js, by scripts/sync-shared.
// The dashboard strategy custom:power-devices. It finds the devices in Home Assistant's
// registries, and lays them out with built-in cards.
//
// The newest integration's copy serves all three, so no entity is taken for granted: a
// card function returns nothing for a missing entity, and an empty section is dropped.
// Names that users typed go only where cards show plain text, never into Markdown.

const TYPE = "power-devices";
const METER = "kron_konect";
// By integration, the sensors that must all say so before all is well.
const FAULT_SENSORS = {
  [METER]: ["problem"],
  power_conditioner_sda: ["mains_problem"],
  power_conditioner_acf: ["mains_problem", "ground_fault", "wiring_fault"],
};
const SDA_BLOCKS = 4;
// With more devices than this, the overview is compact and takes the place of the tabs.
const FEW_DEVICES = 6;
// Nothing announces a new statistic or title, or the first state of an entity just enabled.
const LOOK_AGAIN_MS = 20_000;
const MORE_INFO = { action: "more-info" };
const NO_VALUE = ["unknown", "unavailable"];
const FULL_WIDTH = { columns: "full" };

// ---- Words, in English and in Portuguese ----

const TEXTS = {
  title: ["Power devices", "Dispositivos de energia"],
  description: [
    "Kron Konect meters and SDA and ACF power conditioners, found automatically",
    "Medidores Kron Konect e condicionadores SDA e ACF, encontrados automaticamente",
  ],
  noDevice: ["No power device yet", "Nenhum dispositivo de energia ainda"],
  howToAdd: [
    "In Settings → Devices & services, an administrator can add a Kron Konect meter " +
      "or an SDA or ACF power conditioner. It then appears here by itself.",
    "Em Configurações → Dispositivos e serviços, um administrador pode adicionar um " +
      "medidor Kron Konect ou um condicionador SDA ou ACF. Ele aparece aqui sozinho.",
  ],
  addDevice: ["Add a device", "Adicionar um dispositivo"],
  settings: ["Settings", "Configurações"],

  overview: ["Overview", "Visão geral"],
  allWell: ["All is well", "Tudo em ordem"],
  noProblem: [
    "All answer, and none reports a problem",
    "Todos respondem, e nenhum indica problema",
  ],
  noneKnown: ["No problem is known", "Nenhum problema conhecido"],
  unwatched: ["A fault sensor is disabled or missing", "Há sensor de falha desativado ou ausente"],
  keptButOff: ["Is off, though set to stay on", "Desligado, mas deveria ficar ligado"],
  noAnswer: ["Does not answer", "Não responde"],
  powerNow: ["Power now", "Consumo agora"],
  mains: ["Mains", "Rede elétrica"],

  outlets: ["Outlets", "Tomadas"],
  outputs: ["Outputs", "Saídas digitais"],
  load: ["Load", "Consumo"],
  timers: ["Timers", "Timers"],
  voltageToday: ["Voltage, last 24 hours", "Tensão nas últimas 24 horas"],
  reset: ["Reset", "Reset"],
  resetting: ["Resetting…", "Em reset…"],
  keptOn: ["Kept on", "Sempre ligado"],
  someOn: ["Some are on", "Alguns estão ligados"],
  allOn: ["Switch all on", "Ligar todos"],
  allOff: ["Switch all off", "Desligar todos"],
  switchOn: ["Switch on", "Ligar"],
  switchOff: ["Switch off", "Desligar"],
  askOn: ["Switch on {name}?", "Ligar {name}?"],
  askOff: ["Switch off {name}?", "Desligar {name}?"],
  askReset: ["Reset {name}?", "Fazer o reset de {name}?"],
  losesPower: [
    "What is plugged in stays without power until you switch it on again.",
    "O que estiver conectado fica sem energia até você ligar de novo.",
  ],
  losesPowerBriefly: [
    "What is plugged in loses power. The conditioner then switches it on again.",
    "O que estiver conectado fica sem energia. Depois, o condicionador religa sozinho.",
  ],
  powersAll: [
    "This also powers the blocks that were switched off one by one.",
    "Isto liga também os blocos que foram desligados um a um.",
  ],
  movesContact: [
    "This switches whatever is wired to this output of the meter.",
    "Isto aciona o que estiver ligado a esta saída do medidor.",
  ],

  now: ["Now", "Agora"],
  phases: ["Phases", "Fases"],
  harmonics: ["Harmonics", "Harmônicos"],
  energyByDay: ["Energy by day", "Energia por dia"],
  energyByPeriod: ["Energy by tariff period", "Energia por posto tarifário"],
  powerByHour: ["Power, last 7 days", "Potência nos últimos 7 dias"],
  last30Days: ["Last 30 days", "Últimos 30 dias"],
  totals: ["Meter readings", "Leituras do medidor"],
  memory: ["Mass memory", "Memória de massa"],
  more: ["More readings", "Outras medições"],
  imported: ["Imported", "Importada"],
  exported: ["Exported", "Exportada"],
  cost: ["Cost", "Custo"],
  peak: ["Peak", "Ponta"],
  shoulder: ["Shoulder", "Intermediário"],
  offPeak: ["Off-peak", "Fora de ponta"],
  linkFollows: ["The link arrives in Notifications", "O link chega em Notificações"],
};

// By entity key, where the integration's own name is too long for its place.
const SHORT_NAMES = {
  master: ["All blocks", "Todos os blocos"],
  ground_fault: ["Ground", "Aterramento"],
  wiring_fault: ["Wiring", "Fase e neutro"],
  event_count: ["Mains events", "Ocorrências"],
  last_event: ["Last event", "Mais recente"],
  sleep_time: ["After", "Após"],
  power_on_timer: ["Power on daily", "Ligar todo dia"],
  power_on_time: ["At", "Às"],
  power_off_timer: ["Power off daily", "Desligar todo dia"],
  power_off_time: ["At", "Às"],
  mains: ["State", "Estado"],
  reactive_power: ["Reactive", "Reativa"],
  apparent_power: ["Apparent", "Aparente"],
  power_factor: ["Power factor", "Fator de pot."],
  active_demand: ["Demand", "Demanda"],
  frequency_l1: ["Frequency", "Frequência"],
  voltage_unbalance: ["Unbalance", "Desequilíbrio"],
  active_energy_import: TEXTS.imported,
  active_energy_export: TEXTS.exported,
  reactive_energy_import: ["Reactive in", "Reativa imp."],
  reactive_energy_export: ["Reactive out", "Reativa exp."],
  tariff_period: ["Tariff period", "Posto tarifário"],
  tariff_price: ["Price", "Preço"],
  sync_progress: ["Copied from the meter", "Copiado do medidor"],
  sync_time_left: ["Time left", "Tempo restante"],
  cancel_sync: ["Cancel", "Cancelar"],
  newest_record: ["Newest record", "Último registro"],
  memory_used: ["Memory used", "Memória usada"],
  export_history: ["Export as CSV", "Exportar CSV"],
  create_report: ["Last month's report", "Relatório do mês passado"],
};

const PHASES = ["l1", "l2", "l3"];
const perPhase = (name) => PHASES.map((phase) => `${name}_${phase}`);
const LINE_VOLTAGES = ["voltage_l1_l2", "voltage_l2_l3", "voltage_l3_l1"];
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

const inLanguage = (language, [english, portuguese]) =>
  language?.startsWith("pt") ? portuguese : english;

/** "L1-L2" for voltage_l1_l2, and "2" for output_2 or block_2_reset. */
const channelOf = (key) => (key.match(/(?<![a-z])l?\d+/g) ?? []).join("-").toUpperCase();

// ---- What is installed ----

/** One meter or conditioner, with its entities by key: the end of the unique id. */
class Device {
  entities = new Map();
  // With those that the owner has hidden. They get no card, but what they say counts.
  all = [];
  statistics = new Set();

  constructor(registered, entry, title) {
    this.id = registered.id;
    this.name = registered.name_by_user || title || registered.name || "";
    this.faultKeys = FAULT_SENSORS[entry.platform];
    this.isMeter = entry.platform === METER;
    this.statisticPrefix = `${entry.platform}:${entry.unique_id.split("_")[0]}_`;
  }

  get(key) {
    return this.entities.get(key);
  }

  /** The entities that exist among these keys, in the same order. */
  pick(...keys) {
    return present(keys.map((key) => this.get(key)));
  }

  where(test) {
    return [...this.entities.values()].filter(test);
  }

  /** The id of a statistic made from the meter's memory, if there is one. */
  statistic(key) {
    const id = this.statisticPrefix + key;
    return this.statistics.has(id) ? id : undefined;
  }

  get outlets() {
    return this.where(({ isOutlet }) => isOutlet);
  }

  evenIfHidden(key) {
    return this.all.find((entity) => entity.key === key);
  }

  /** The phase voltages or, on a meter without a neutral, those between phases. */
  get voltages() {
    const choices = [perPhase("voltage"), LINE_VOLTAGES, ["voltage"]];
    return choices.map((keys) => this.pick(...keys)).find((found) => found.length) ?? [];
  }

  /** An entity that is unavailable just when the device does not answer. */
  get pulse() {
    const keys = ["active_power", "mains", ...perPhase("voltage"), "voltage", ...this.faultKeys];
    return present(keys.map((key) => this.evenIfHidden(key)))[0];
  }
}

const registryEntries = new WeakMap();

/** hass.entities lacks unique ids, and only they tell phases or outlets apart. */
async function fetchEntries(hass) {
  if (!registryEntries.has(hass.entities)) {
    const ids = Object.values(hass.entities)
      .filter(({ platform }) => platform in FAULT_SENSORS)
      .map(({ entity_id }) => entity_id);
    const found = await hass.callWS({
      type: "config/entity_registry/get_entries",
      entity_ids: ids,
    });
    registryEntries.set(hass.entities, present(Object.values(found)));
  }
  return registryEntries.get(hass.entities);
}

/** By id. Renaming an integration's entry does not rename its device. */
async function fetchTitles(hass) {
  const found = await Promise.all(
    Object.keys(FAULT_SENSORS).map((domain) => hass.callWS({ type: "config_entries/get", domain })),
  );
  return new Map(found.flat().map(({ entry_id, title }) => [entry_id, title]));
}

function describeEntity(hass, localize, entry) {
  const key = entry.unique_id.slice(entry.unique_id.indexOf("_") + 1);
  const domain = entry.entity_id.split(".")[0];
  const channel = channelOf(key);
  // The registry's own name is in the installation's language, not in the user's.
  const translated = localize(
    `component.${entry.platform}.entity.${domain}.${entry.translation_key}.name`,
    { channel, number: channel },
  );
  const fullName = entry.name || translated || entry.original_name || key;
  const shortName = SHORT_NAMES[key] && inLanguage(hass.language, SHORT_NAMES[key]);
  return {
    id: entry.entity_id,
    key,
    domain,
    category: entry.entity_category,
    isProblem: entry.original_device_class === "problem",
    isOutlet: /^(block|bank)_\d+$/.test(key),
    givenName: entry.name,
    name: entry.name || shortName || fullName,
    fullName,
  };
}

const IMPORT = "active_energy_import";
const EXPORT = "active_energy_export";
const STATISTICS = [
  "active_power",
  EXPORT,
  ...["", "_cost", "_peak", "_shoulder", "_off_peak"].map((part) => IMPORT + part),
];

async function addStatistics(hass, meters) {
  if (!meters.length || !hass.config.components.includes("recorder")) return;
  const found = await hass.callWS({
    type: "recorder/get_statistics_metadata",
    statistic_ids: meters.flatMap((meter) =>
      STATISTICS.map((key) => meter.statisticPrefix + key),
    ),
  });
  const ids = new Set(found.map(({ statistic_id }) => statistic_id));
  for (const meter of meters) meter.statistics = ids;
}

/** The devices that this user may see: meters first, then by name. */
async function findDevices(hass) {
  const [entries, titles, localize] = await Promise.all([
    fetchEntries(hass),
    fetchTitles(hass),
    hass.loadBackendTranslation("entity"),
  ]);
  const byText = new Intl.Collator(hass.language, { numeric: true }).compare;
  const byId = new Map();
  for (const entry of [...entries].sort((a, b) => byText(a.unique_id, b.unique_id))) {
    const registered = hass.devices[entry.device_id];
    if (!registered || !hass.states[entry.entity_id]) continue;
    if (!byId.has(registered.id)) {
      byId.set(registered.id, new Device(registered, entry, titles.get(entry.config_entry_id)));
    }
    const entity = describeEntity(hass, localize, entry);
    const device = byId.get(registered.id);
    device.all.push(entity);
    if (entry.hidden_by !== "user") device.entities.set(entity.key, entity);
  }
  const devices = [...byId.values()];
  await addStatistics(hass, devices.filter(({ isMeter }) => isMeter));
  return devices.sort((a, b) => b.isMeter - a.isMeter || byText(a.name, b.name));
}

// ---- Cards ----

const present = (items) => items.flat(Infinity).filter(Boolean);
const is = (entity, state) => ({ condition: "state", entity: entity.id, state });
const isNot = (entity, state) => ({ condition: "state", entity: entity.id, state_not: state });
const has = (entity, attribute) => ({ ...is(entity, "true"), attribute });
const any = (conditions) => ({ condition: "or", conditions });
const all = (conditions) => ({ condition: "and", conditions });
const none = (conditions) => ({ condition: "not", conditions: [any(conditions)] });
const goTo = (path) => ({ action: "navigate", navigation_path: path });
const devicePage = ({ id }) => `/config/devices/device/${id}`;
const onTap = (action) => ({ tap_action: action, icon_tap_action: action });
const width = (columns) => ({ grid_options: { columns, min_columns: 1 } });
const height = (rows) => ({ grid_options: { ...FULL_WIDTH, rows } });
const row = (entity) => ({ entity: entity.id, name: entity.name });

const perform = (action, entity, confirmation) => ({
  action: "perform-action",
  perform_action: action,
  target: { entity_id: entity.id },
  ...(confirmation && { confirmation }),
});

/** Of these pairs of a condition and a card, shows the first whose condition holds. */
const firstOf = (...choices) =>
  choices.map(([when, card], index) => {
    const earlier = choices.slice(0, index).map(([condition]) => condition);
    return { ...card, visibility: present([when, index && none(earlier)]) };
  });
const OTHERWISE = undefined;

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "500 14px Roboto, sans-serif";

/** A tile cuts its name short. This is whether it need not, on a phone 360 px wide. */
const fits = (name, columns) => ruler.measureText(name).width <= 29 * columns - 72;

/** The first of these widths that holds each of the names, or else the last. */
const widthFor = (names, choices = [6, 12]) =>
  choices.find((columns) => names.every((name) => fits(name, columns))) ?? choices.at(-1);

const tile = (entity, options) =>
  entity && {
    type: "tile",
    ...row(entity),
    ...width(widthFor([options?.name ?? entity.name])),
    ...options,
  };

/** Looks like a tile, with a second line of our own. */
const notice = (label, description, icon, color, options) => ({
  type: "shortcut",
  label,
  description,
  icon,
  color,
  ...width(12),
  ...options,
});

/** An action skips an unavailable entity with no error, so then nothing is offered. */
const whenAway = (entity, options) => [
  is(entity, "unavailable"),
  tile(entity, { ...options, ...onTap(MORE_INFO) }),
];

const list = (entities) =>
  entities.length && { type: "entities", entities: entities.map(row), grid_options: FULL_WIDTH };

const glance = (cells, columns = cells.length) =>
  cells.length && { type: "glance", show_icon: false, entities: cells, columns };

/** A value in large figures, to be read from across the room. */
const figure = (entity, options) => tile(entity, { type: "entity", ...options });

const chart = (series, options) => {
  const entities = series.filter(({ entity }) => entity);
  return (
    entities.length && {
      type: "statistics-graph",
      entities,
      hide_legend: entities.length === 1,
      ...height(5),
      ...options,
    }
  );
};

const dailyChart = (series, options) =>
  chart(series, {
    chart_type: "bar",
    period: "day",
    days_to_show: 30,
    stat_types: ["change"],
    ...options,
  });

/** Cards under a heading, or nothing if there is no card. */
function group(heading, icon, cards, options) {
  const found = present(cards);
  return found.length ? [{ type: "heading", heading, icon, ...options }, ...found] : [];
}

function section(cards, columnSpan = 1) {
  const found = present(cards);
  return found.length && { type: "grid", column_span: columnSpan, cards: found };
}

// ---- Views ----

/** Builds the views for one user. */
class Dashboard {
  constructor(hass, devices, pathOf = ({ id }) => id) {
    this.devices = devices;
    this.open = (device) => goTo(pathOf(device));
    this.isCompact = devices.length > FEW_DEVICES;
    this.isAdmin = hass.user?.is_admin;
    this.hasHistory = hass.config.components.includes("history");
    this.hasRecorder = hass.config.components.includes("recorder");
    this.say = (pair) => inLanguage(hass.language, pair);
    this.text = Object.fromEntries(
      Object.entries(TEXTS).map(([key, pair]) => [key, this.say(pair)]),
    );
  }

  views() {
    return [this.firstView(), ...this.devices.map((device) => this.deviceView(device))];
  }

  firstView() {
    return this.devices.length ? this.overview() : this.emptyView();
  }

  emptyView() {
    const add = {
      text: this.text.addDevice,
      icon: "mdi:plus",
      tap_action: goTo("/config/integrations/dashboard"),
    };
    const card = {
      type: "empty-state",
      content_only: true,
      icon: "mdi:power-plug-outline",
      title: this.text.noDevice,
      content: this.text.howToAdd,
      buttons: this.isAdmin ? [add] : [],
    };
    return { title: this.text.title, path: "overview", type: "panel", cards: [card] };
  }

  // -- What is wrong --

  /** A card for each trouble that a device can have, visible while it has it. */
  troubles(device, options) {
    const { text } = this;
    const { pulse, name } = device;
    const answers = pulse && isNot(pulse, "unavailable");
    const silence = pulse && {
      ...notice(name, text.noAnswer, "mdi:lan-disconnect", "orange"),
      visibility: [is(pulse, "unavailable")],
    };
    const problems = device.all
      .filter(({ isProblem }) => isProblem)
      .map((problem) => [
        this.problemTile(device, problem, "red", [is(problem, "on")]),
        device.faultKeys.includes(problem.key) &&
          this.problemTile(device, problem, "orange", [is(problem, NO_VALUE), answers]),
      ]);
    const keptButOff = device.all
      .filter(({ isOutlet }) => isOutlet)
      .map((outlet) => ({
        ...notice(this.nameIn(device, outlet.name), text.keptButOff, "mdi:lock-alert", "red"),
        visibility: [is(outlet, "off"), has(outlet, "keep_on"), none([has(outlet, "resetting")])],
      }));
    return present([silence, problems, keptButOff]).map((card) => ({ ...card, ...options }));
  }

  /** A name after that of its device, if there is room for both. */
  nameIn(device, name) {
    const both = `${device.name}: ${name}`;
    return fits(both, 12) ? both : name;
  }

  problemTile(device, problem, color, visibility) {
    // The mains sensor says which problem it is, and so do a meter's causes.
    const mains = problem.key === "mains_problem" && device.evenIfHidden("mains");
    const name = this.nameIn(device, problem.fullName);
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

  // -- The overview --

  overview() {
    const { text, devices, isCompact } = this;
    const span = isCompact ? 3 : 1;
    const meters = devices.filter(({ isMeter }) => isMeter);
    const power = [
      devices.map((device) => this.powerCards(device)),
      !isCompact && this.powerChart(meters, { days_to_show: 2, stat_types: ["mean"], ...height(4) }),
    ];
    const energy = dailyChart(
      meters.map((meter) => ({ entity: this.series(meter, IMPORT), name: meter.name })),
    );
    const mains = devices.map((device) => this.mainsSummary(device));
    const outlets = isCompact ? [] : devices.map((device) => this.outletSummary(device));
    return {
      title: text.overview,
      path: "overview",
      type: "sections",
      max_columns: 3,
      sections: present([
        this.statusSection(),
        section(group(text.powerNow, "mdi:flash", power), span),
        section(group(text.mains, "mdi:sine-wave", mains), span),
        section(group(text.outlets, "mdi:power-socket", outlets)),
        !isCompact && section(group(text.energyByDay, "mdi:chart-bar", [energy]), 3),
      ]),
    };
  }

  statusSection() {
    const troubles = this.devices.flatMap((device) =>
      this.troubles(device, { tap_action: this.open(device) }),
    );
    const { text } = this;
    const isWatched = this.devices.every((device) =>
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

  /** Without tabs, these and the voltages are the way to a device's view. */
  powerCards(device) {
    const link = { name: device.name, ...onTap(this.open(device)) };
    const [power] = device.pick("active_power", "power");
    if (power && !this.isCompact) {
      return figure(power, { name: device.name, tap_action: link.tap_action });
    }
    if (power) return tile(power, { color: "amber", ...link });
    const currents = this.outletCurrents(device, (name) => ({
      ...link,
      name: this.nameIn(device, name),
    }));
    if (currents.length || !this.isCompact || device.voltages.length) return currents;
    return notice(device.name, undefined, "mdi:flash", undefined, { tap_action: link.tap_action });
  }

  mainsSummary(device) {
    const { voltages } = device;
    const link = onTap(this.open(device));
    if (this.isCompact) return tile(voltages[0], { name: device.name, ...link });
    const rows = [
      ...voltages.map((voltage) => ({
        entity: voltage.id,
        name: voltage.givenName || channelOf(voltage.key) || voltage.name,
      })),
      ...device.pick("frequency_l1", "frequency", "mains").map(row),
    ];
    return this.deviceGroup(device, [glance(rows)]);
  }

  outletSummary(device) {
    const columns = widthFor(device.outlets.map(({ name }) => name));
    return this.deviceGroup(
      device,
      device.outlets.map((outlet) => this.outletTiles(device, outlet, columns)),
    );
  }

  deviceGroup(device, cards) {
    return group(device.name, undefined, cards, {
      heading_style: "subtitle",
      tap_action: this.open(device),
      badges: device.pick("tariff_period").map((period) => ({
        type: "entity",
        entity: period.id,
        visibility: [isNot(period, NO_VALUE)],
      })),
    });
  }

  // -- A device's view --

  deviceView(device) {
    const troubles = section(this.troubles(device), 3);
    const conditions = troubles && troubles.cards.map(({ visibility }) => all(visibility));
    const sections = device.isMeter ? this.meterSections(device) : this.rackSections(device);
    return {
      title: device.name,
      path: device.id,
      subview: this.isCompact,
      type: "sections",
      max_columns: 3,
      sections: present([
        troubles && { ...troubles, visibility: [any(conditions)] },
        sections,
      ]),
    };
  }

  /** The question before something is switched. */
  ask(question, entity, text, answer) {
    // A function, as "$" has a meaning in a replacement string.
    return { title: question.replace("{name}", () => entity.name), text, confirm_text: answer };
  }

  /** A toggle would do the opposite if the state changed during the question. */
  turn(entity, state, warning) {
    const { askOn, askOff, switchOn, switchOff } = this.text;
    const [question, answer] = state === "on" ? [askOn, switchOn] : [askOff, switchOff];
    const confirmation = warning && this.ask(question, entity, warning, answer);
    return perform(`switch.turn_${state}`, entity, confirmation);
  }

  /** The choices for firstOf: a tile that switches off, and one that switches on. */
  switchChoices(entity, size, offWarning, onWarning) {
    const look = { color: "green", hold_action: MORE_INFO, ...size };
    return [
      whenAway(entity, size),
      [is(entity, "on"), tile(entity, { ...look, ...onTap(this.turn(entity, "off", offWarning)) })],
      [OTHERWISE, tile(entity, { ...look, ...onTap(this.turn(entity, "on", onWarning)) })],
    ];
  }

  // -- A conditioner --

  rackSections(device) {
    const { text } = this;
    const columns = widthFor(device.outlets.map(({ name }) => name), [7, 10, 12]);
    const outlets = [
      device.outlets.map((outlet) => this.outletRow(device, outlet, columns)),
      this.masterCards(device),
    ];
    const mains = [
      tile(device.get("mains"), width(12)),
      device.pick("voltage", "frequency").map((entity) => tile(entity)),
      device.pick("ground_fault", "wiring_fault").map((flag) => tile(flag, { color: "red" })),
      device.pick("event_count", "last_event").map((entity) => tile(entity)),
    ];
    const load = [
      device.pick("power", "current").map((entity) => tile(entity, { color: "amber" })),
      this.outletCurrents(device),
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
    const curve = this.hasHistory &&
      voltage && { type: "history-graph", entities: [row(voltage)], ...height(4) };
    return [
      section(group(text.outlets, "mdi:power-socket", outlets, this.settingsLink(device))),
      section([group(text.mains, "mdi:sine-wave", mains), group(text.load, "mdi:flash", load)]),
      section(group(text.timers, "mdi:timer-outline", timers)),
      section(group(text.voltageToday, "mdi:chart-line", [curve]), timers.length ? 3 : 1),
    ];
  }

  settingsLink(device) {
    const badge = {
      type: "button",
      icon: "mdi:cog",
      text: this.text.settings,
      tap_action: goTo(devicePage(device)),
    };
    return { badges: this.isAdmin ? [badge] : [] };
  }

  outletTiles(device, outlet, columns) {
    const { text } = this;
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
      ...this.switchChoices(outlet, size, text.losesPower),
    );
  }

  /** An outlet and its reset. They fill their rows, so that no reset is beside another outlet. */
  outletRow(device, outlet, columns) {
    const { text } = this;
    const reset = device.get(`${outlet.key}_reset`);
    if (!reset) return this.outletTiles(device, outlet, 12);
    const question = this.ask(text.askReset, outlet, text.losesPowerBriefly, text.reset);
    const press = onTap(perform("button.press", reset, question));
    const rest = 12 - columns || 12;
    const look = { name: text.reset, ...width(rest) };
    if (!fits(text.reset, rest)) {
      Object.assign(look, { type: "button", show_name: false, icon_height: "24px" });
      look.grid_options.rows = look.grid_options.min_rows = 1;
    }
    return [
      this.outletTiles(device, outlet, columns),
      firstOf(whenAway(reset, look), [
        OTHERWISE,
        tile(reset, { ...look, hide_state: true, ...press }),
      ]),
    ];
  }

  /** The master switch is on while any block is, so its state is not that of all blocks. */
  masterCards(device) {
    const { text } = this;
    const master = device.get("master");
    if (!master) return [];
    const blocks = device.all.filter(({ isOutlet }) => isOutlet);
    // A disabled block may be off.
    const isPartly = blocks.length < SDA_BLOCKS ? [] : [any(blocks.map((b) => isNot(b, "on")))];
    const isFree = blocks.length ? [none(blocks.map((block) => has(block, "keep_on")))] : [];
    const command = (label, icon, action, visibility) =>
      notice(label, undefined, icon, undefined, { ...width(6), tap_action: action, visibility });
    return [
      firstOf(
        [all([is(master, "on"), ...isPartly]), notice(master.name, text.someOn, "mdi:power", "amber")],
        [OTHERWISE, tile(master, { color: "green", ...width(12), ...onTap({ action: "none" }) })],
      ),
      command(text.allOn, "mdi:power-plug", this.turn(master, "on", text.powersAll), [
        isNot(master, "unavailable"),
        ...isPartly,
      ]),
      command(text.allOff, "mdi:power-plug-off", this.turn(master, "off", text.losesPower), [
        is(master, "on"),
        ...isFree,
      ]),
    ];
  }

  outletCurrents(device, options = (name) => ({ name })) {
    return present(
      device.outlets.map(({ key, name }) =>
        tile(device.get(`${key}_current`), { color: "amber", ...options(name) }),
      ),
    );
  }

  // -- A meter --

  meterSections(meter) {
    const { text } = this;
    const now = [
      figure(meter.get("active_power"), width(12)),
      this.tariffTiles(meter),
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
    // With a normally closed contactor, it is switching on that cuts the power.
    const warnings = [text.movesContact, text.movesContact];
    const outputs = meter
      .where(({ domain }) => domain === "switch")
      .map((output) => firstOf(...this.switchChoices(output, {}, ...warnings)));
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
    const week = this.powerChart([meter], { days_to_show: 7, stat_types: ["mean", "min", "max"] });
    const sections = present([
      section(group(text.now, "mdi:flash", now, this.settingsLink(meter))),
      section([
        group(text.phases, "mdi:sine-wave", this.phaseCards(meter)),
        group(text.outputs, "mdi:electric-switch", outputs),
      ]),
      section(group(text.harmonics, "mdi:waveform", [harmonics])),
      section(group(text.energyByDay, "mdi:chart-bar", [this.energyChart(meter)]), 2),
      section([
        group(text.last30Days, "mdi:calendar-month", this.monthCards(meter)),
        group(text.totals, "mdi:counter", totals.map((total) => tile(total))),
      ]),
      section(group(text.powerByHour, "mdi:chart-line", [week]), 2),
      section(group(text.memory, "mdi:database", this.memoryCards(meter))),
      section(group(text.energyByPeriod, "mdi:cash-clock", [this.periodChart(meter)]), 3),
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
  tariffTiles(meter) {
    return meter.pick("tariff_period", "tariff_price").map((entity) =>
      tile(entity, { color: "teal", visibility: [isNot(entity, NO_VALUE)] }),
    );
  }

  /** Phases side by side. A row with a gap gets its own card, to keep the columns true. */
  phaseCards(meter) {
    const rows = PHASE_ROWS.map(([keys, word]) =>
      meter.pick(...keys).map(({ id, key, givenName }) => ({
        entity: id,
        name: givenName || `${this.say(word)} ${channelOf(key)}`,
      })),
    );
    const phases = Math.max(...rows.map(({ length }) => length));
    const whole = rows.filter(({ length }) => length === phases).flat();
    const withGaps = rows.filter(({ length }) => length < phases);
    return [glance(whole, phases > 1 ? phases : 2), withGaps.map((cells) => glance(cells))];
  }

  /** The statistic from the meter's memory or, without one, that of its live sensor. */
  series(meter, key) {
    return meter.statistic(key) ?? (this.hasRecorder ? meter.get(key)?.id : undefined);
  }

  energyChart(meter) {
    return dailyChart([
      { entity: this.series(meter, IMPORT), name: this.text.imported },
      { entity: this.series(meter, EXPORT), name: this.text.exported },
    ]);
  }

  periodChart(meter) {
    const periods = [
      ["off_peak", this.text.offPeak, "green"],
      ["shoulder", this.text.shoulder, "amber"],
      ["peak", this.text.peak, "red"],
    ];
    const series = periods.map(([period, name, color]) => ({
      entity: meter.statistic(`${IMPORT}_${period}`),
      name,
      color,
    }));
    return dailyChart(series, { chart_type: "bar-stack" });
  }

  powerChart(meters, options) {
    return chart(
      meters.map((meter) => ({ entity: this.series(meter, "active_power"), name: meter.name })),
      { chart_type: "line", period: "hour", ...options },
    );
  }

  monthCards(meter) {
    const sums = [
      [IMPORT, this.text.imported, "mdi:transmission-tower-export"],
      [`${IMPORT}_cost`, this.text.cost, "mdi:cash"],
    ].filter(([key]) => meter.statistic(key));
    return sums.map(([key, name, icon]) => ({
      type: "statistic",
      entity: meter.statistic(key),
      name,
      icon,
      stat_type: "change",
      period: { rolling_window: { duration: { days: 30 } } },
      ...width(12 / sums.length),
    }));
  }

  memoryCards(meter) {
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
      meter.pick("cancel_sync").map((cancel) =>
        tile(cancel, { hide_state: true, ...onTap(perform("button.press", cancel)), ...whileReading }),
      ),
      meter.pick("newest_record", "memory_used").map((entity) => tile(entity)),
      this.fileCard(meter.get("create_report"), "mdi:file-chart-outline"),
      this.fileCard(meter.get("export_history"), "mdi:file-download-outline"),
    ];
  }

  /** A button that makes a file. A tile could not say where the file is to be found. */
  fileCard(button, icon) {
    if (!button) return [];
    const press = { tap_action: perform("button.press", button) };
    return firstOf(whenAway(button, { icon, ...width(12) }), [
      OTHERWISE,
      notice(button.name, this.text.linkFollows, icon, undefined, press),
    ]);
  }
}

// ---- The strategy ----

/**
 * A chart fetches its data once an hour. To follow a long read of a meter's memory, the
 * cards are drawn anew each time that the share read has doubled.
 */
const syncStages = (hass, devices) =>
  devices
    .flatMap((device) => device.pick("sync_progress"))
    .map(({ id }) => Math.round(Math.log2(1 + Number(hass.states[id].state))))
    .join();

const shown = { views: "", stages: undefined, checkedAt: 0, isOutdated: false, isBehind: false };

async function lookAgain(hass) {
  shown.checkedAt = Date.now();
  const devices = await findDevices(hass);
  const views = JSON.stringify(new Dashboard(hass, devices).views());
  const stages = syncStages(hass, devices);
  shown.isOutdated = views !== shown.views || shown.isBehind;
  // Acted on at the next look, when the statistics have followed.
  shown.isBehind = stages !== shown.stages;
  shown.stages = stages;
}

class PowerDevicesStrategy extends HTMLElement {
  static noEditor = true;

  static getCreateSuggestions(hass) {
    return { title: inLanguage(hass.language, TEXTS.title), icon: "mdi:power-plug" };
  }

  /** Asked at each change of any state. A yes draws every card anew. */
  static shouldRegenerate(_config, before, after) {
    const { isOutdated } = shown;
    shown.isOutdated = false;
    if (Date.now() - shown.checkedAt > LOOK_AGAIN_MS) lookAgain(after).catch(console.warn);
    return isOutdated || ["entities", "devices", "language"].some((p) => before[p] !== after[p]);
  }

  static async generate(_config, hass) {
    shown.checkedAt = Date.now();
    const devices = await findDevices(hass);
    const views = new Dashboard(hass, devices).views();
    shown.views = JSON.stringify(views);
    shown.stages ??= syncStages(hass, devices);
    return { views };
  }
}

/** The overview alone, as a view of the owner's own dashboard. */
class PowerDevicesViewStrategy extends HTMLElement {
  static async generate(_config, hass) {
    const dashboard = new Dashboard(hass, await findDevices(hass), devicePage);
    const { title, path, ...view } = dashboard.firstView();
    return view;
  }
}

// The frontend replaces window.customElements as it starts, and would not see an
// element that was defined before.
customElements.whenDefined("home-assistant").then(() => {
  const tag = `ll-strategy-dashboard-${TYPE}`;
  if (customElements.get(tag)) return;
  customElements.define(tag, PowerDevicesStrategy);
  customElements.define(`ll-strategy-view-${TYPE}`, PowerDevicesViewStrategy);
  // The language is not known yet, so these texts are chosen when they are shown.
  const say = (pair) => inLanguage(document.documentElement.lang, pair);
  (window.customStrategies ??= []).push({
    type: TYPE,
    strategyType: "dashboard",
    get name() {
      return say(TEXTS.title);
    },
    get description() {
      return say(TEXTS.description);
    },
  });
});
