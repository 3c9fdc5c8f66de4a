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
  energyByDay: ["Energy by day", "Energia por dia"],
  supplyEvents: ["Latest supply events", "Últimas ocorrências da rede"],
  noEvents: ["None is known in the last {} days", "Nenhuma conhecida nos últimos {} dias"],
  eventsUnread: ["Cannot be read now: {}", "Não foi possível ler agora: {}"],
  looking: ["Looking…", "Procurando…"],
  readings: ["Readings", "Medições"],
  plainView: ["This is a short view", "Esta é uma visão resumida"],
  updateKonect: [
    "Update Kron Konect, and reload the page",
    "Atualize o Kron Konect e recarregue a página",
  ],

  outlets: ["Outlets", "Tomadas"],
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
};

export const inLanguage = (language, [english, portuguese]) =>
  language?.startsWith("pt") ? portuguese : english;
