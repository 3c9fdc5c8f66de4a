// Copy of originals/dashboard/frontend/words.js, by scripts/sync-shared.
// Words, in English and in Portuguese.

export const TEXTS = {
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

  bills: ["Bills", "Contas"],
  checkABill: ["Check one, or see the next", "Confira uma, ou veja a próxima"],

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
  nextBill: ["The next bill", "A próxima conta"],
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
export const SHORT_NAMES = {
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
  bill_so_far: ["So far", "Até agora"],
  bill_forecast: ["Forecast", "Previsão"],
  credit_balance: ["Credit", "Créditos"],
  sync_progress: ["Copied from the meter", "Copiado do medidor"],
  sync_time_left: ["Time left", "Tempo restante"],
  cancel_sync: ["Cancel", "Cancelar"],
  newest_record: ["Newest record", "Último registro"],
  memory_used: ["Memory used", "Memória usada"],
  export_history: ["Export as CSV", "Exportar CSV"],
  create_report: ["Last month's report", "Relatório do mês passado"],
};

export const inLanguage = (language, [english, portuguese]) =>
  language?.startsWith("pt") ? portuguese : english;
