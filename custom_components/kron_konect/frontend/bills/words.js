// The Bills card's words, in English and in Portuguese.

export const TEXTS = {
  whichBill: ["Which bill", "Qual conta"],
  meter: ["Meter", "Medidor"],
  pickCycle: ["Cycle", "Ciclo"],
  cycle: ["{first} to {last}", "{first} a {last}"],
  typeDates: ["Type the dates on the bill…", "Digitar as datas da conta…"],
  exampleDate: ["yyyy-mm-dd", "dd/mm/aaaa"],
  showBill: ["Show the bill", "Ver a conta"],
  running: ["running", "em curso"],
  open: ["open", "aberta"],
  closed: ["closed", "fechada"],
  noTariff: ["This meter has no tariff yet.", "Este medidor ainda não tem tarifa."],
  howToSet: [
    "With a bill at hand, choose Configure (the cog) beside the meter, and then " +
      "“The terms of the bill”.",
    "Com uma conta em mãos, escolha Configurar (a engrenagem) ao lado do medidor, e depois " +
      "“Os dados da conta de luz”.",
  ],
  setUp: ["Set the tariff", "Definir a tarifa"],
  askAnAdmin: [
    "An administrator can set one in the meter's options.",
    "Um administrador pode defini-la nas opções do medidor.",
  ],

  bill: ["The bill, worked out", "A conta calculada"],
  conventional: ["Conventional", "Convencional"],
  white: ["Tarifa Branca", "Tarifa Branca"],
  green: ["Green", "Verde"],
  blue: ["Blue", "Azul"],
  total: ["Total", "Total"],
  aboutTaxes: [
    "The prices are without taxes, and the amounts include them.",
    "As tarifas são sem impostos, e os valores já os incluem.",
  ],
  creditLeft: ["Credit left", "Saldo de créditos"],
  measured: ["Quantities", "Quantidades"],
  byMeter: ["Measured", "Medido"],
  onPaper: ["On paper", "No papel"],
  solar: ["Solar panels", "Placas solares"],
  generation: ["Generation", "Geração"],
  self_consumption: ["Self-consumption", "Autoconsumo"],
  saved: ["Saved on this bill", "Economia nesta conta"],
  print_bill: ["Bill to print", "Conta para imprimir"],
  create_report: ["Report", "Relatório"],
  create_complaint: ["Complaint about the supply", "Reclamação do fornecimento"],
  export_mass_memory: ["CSV", "CSV"],
  openFile: ["Open: {name}", "Abrir: {name}"],

  paper: ["The paper bill", "A conta em papel"],
  howToCompare: [
    "Type the figures as printed. An empty field takes the meter's or the tariff's.",
    "Digite os valores como estão impressos. Um campo vazio usa o do medidor ou o da tarifa.",
  ],
  compare: ["Compare", "Conferir"],
  close: ["Close the bill", "Fechar a conta"],
  isFrozen: [
    "This bill is closed. It stays as it is, whatever happens to the tariffs.",
    "Esta conta está fechada. Ela não muda, mesmo que as tarifas mudem.",
  ],
  reopen: ["Reopen", "Reabrir"],
  askReopen: [
    "Reopen this bill? It is then worked out again, with the tariffs as they now stand.",
    "Reabrir esta conta? Ela será calculada de novo, com as tarifas como estão agora.",
  ],
  yesReopen: ["Yes, reopen", "Sim, reabrir"],
  cancel: ["Cancel", "Cancelar"],
  cause_none: ["The paper matches.", "A conta confere."],
  cause_measurement: [
    "The paper's quantities differ from the meter's.",
    "As quantidades do papel diferem das do medidor.",
  ],
  cause_arithmetic: [
    "The arithmetic differs. Check the prices, the taxes and the figures that you typed.",
    "O cálculo difere. Confira os preços, os impostos e os valores digitados.",
  ],
  cause_both: [
    "Both the quantities and the arithmetic differ.",
    "As quantidades e o cálculo diferem.",
  ],
  cause_unknown: [
    "The totals differ. Type the paper's quantities too, to see why.",
    "Os totais diferem. Digite também as quantidades do papel, para saber por quê.",
  ],
  workedOut: ["Worked out", "Calculado"],
  asMeasured: ["As the meter measured", "Pelo que o medidor mediu"],
  paperIsHigher: ["The paper is higher by", "O papel cobra a mais"],
  paperIsLower: ["The paper is lower by", "O papel cobra a menos"],
  measurement: ["Difference by measurement", "Diferença de medição"],
  arithmetic: ["Difference by arithmetic", "Diferença de cálculo"],

  shares: ["The tenants' shares", "O rateio"],
  howToShare: [
    "Type the paper's total first, if you have it: that is then what is shared.",
    "Se já tiver a conta em papel, digite antes o total: é ele que será rateado.",
  ],
  share: ["Share the bill", "Ratear a conta"],
  aboutGaps: [
    "If the records are lost, what those meters did not record can go to the common area.",
    "Se os registros se perderam, o que esses medidores não registraram pode ir para a área comum.",
  ],
  shareAnyway: ["Share it anyway", "Ratear assim mesmo"],
  sharesOpen: [
    "These shares are provisional. Closing the bill freezes them.",
    "Este rateio é provisório. Fechar a conta o congela.",
  ],
  sharesFrozen: [
    "These shares are frozen. To change them, reopen the bill.",
    "Este rateio está congelado. Para alterá-lo, reabra a conta.",
  ],
  statement: ["Statement", "Demonstrativo"],
  use: ["Use", "Consumo"],
  toPay: ["To pay", "A pagar"],
  commonArea: [
    "The amounts include the common area: {energy}, for {amount}.",
    "Os valores incluem a área comum: {energy}, por {amount}.",
  ],
  allShares: ["All shares as CSV", "Todo o rateio em CSV"],

  whatIf: ["Another tariff", "Outra tarifa"],
  nothingIsSaved: [
    "What this cycle would cost at other prices, given without taxes. Nothing is saved.",
    "Quanto este ciclo custaria com outros preços, informados sem impostos. Nada é salvo.",
  ],
  tryTariff: ["Try another tariff", "Simular outra tarifa"],
  modality: ["Modality", "Modalidade"],
  workOut: ["Work it out", "Calcular"],
  costsLess: ["It would cost {amount} less.", "Custaria {amount} a menos."],
  costsMore: ["It would cost {amount} more.", "Custaria {amount} a mais."],
  costsTheSame: ["It would cost the same.", "Custaria o mesmo."],

  advice: ["Advice", "Recomendações"],
  aboutAdvice: [
    "Whether the contract is the right one, judged by the last twelve whole cycles. It " +
      "also weighs another modality that you have just tried.",
    "Se o contrato é o mais adequado, pelos últimos doze ciclos completos. Também compara " +
      "outra modalidade que você acabou de simular.",
  ],
  advise: ["See the advice", "Ver as recomendações"],
  cyclesUsed: ["Whole cycles", "Ciclos completos"],
  bestDemand: ["Best contracted demand", "Melhor demanda contratada"],
  bestPeakDemand: ["Best contracted demand at peak", "Melhor demanda contratada na ponta"],
  demandSaving: ["It would have saved", "Teria economizado"],
  currentTotal: ["As now: {modality}", "Como hoje: {modality}"],
  otherTotal: ["With a change to {modality}", "Mudando para {modality}"],
  changeSaves: ["The change would have saved", "A mudança teria economizado"],
  changeCosts: ["The change would have added", "A mudança teria custado a mais"],
  reactiveCost: ["Cost of reactive excess", "Custo do reativo excedente"],

  working: ["Working…", "Calculando…"],
  notAllowed: ["Your user may not do this.", "Seu usuário não tem permissão para isto."],
  noConnection: [
    "Home Assistant did not answer. Try again.",
    "O Home Assistant não respondeu. Tente de novo.",
  ],
};

// By the actions' names for them. The three periods also name a line's.
export const FIELDS = {
  previous_reading: ["Previous reading", "Leitura anterior"],
  reading: ["This reading", "Leitura atual"],
  printed: TEXTS.paper,
  tariff: ["Tariff", "Tarifa"],

  import: ["Consumption", "Consumo"],
  export: ["Exported", "Energia injetada"],
  peak: ["Peak", "Ponta"],
  shoulder: ["Shoulder", "Intermediário"],
  off_peak: ["Off-peak", "Fora de ponta"],
  demand: ["Demand", "Demanda"],
  peak_demand: ["Peak demand", "Demanda na ponta"],
  reactive_excess: ["Reactive excess", "Reativo excedente"],
  credit: ["Credit before", "Saldo anterior"],
  icms: ["ICMS", "ICMS"],
  pis: ["PIS", "PIS"],
  cofins: ["COFINS", "COFINS"],
  lighting: ["Public lighting", "Iluminação pública"],
  total: ["Total to pay", "Total a pagar"],

  price: ["Price per kWh", "Preço do kWh"],
  te: ["TE", "TE"],
  tusd: ["TUSD", "TUSD"],
  shoulder_price: ["Shoulder price", "Preço intermediário"],
  shoulder_te: ["Shoulder TE", "TE intermediária"],
  shoulder_tusd: ["Shoulder TUSD", "TUSD intermediária"],
  peak_price: ["Peak price", "Preço de ponta"],
  peak_te: ["Peak TE", "TE de ponta"],
  peak_tusd: ["Peak TUSD", "TUSD de ponta"],
  peak_start: ["Start of the peak", "Início da ponta"],
  contracted_demand: ["Contracted demand", "Demanda contratada"],
  demand_price: ["Price per kW", "Preço do kW"],
  peak_contracted_demand: ["Contracted at peak", "Contratada na ponta"],
  peak_demand_price: ["Price per kW at peak", "Preço do kW na ponta"],
};

export const KINDS = {
  te: ["Energy (TE)", "Energia (TE)"],
  tusd: ["Use of the grid (TUSD)", "Uso do sistema (TUSD)"],
  energy: ["Energy", "Energia"],
  flag: ["Tariff flag", "Bandeira tarifária"],
  minimum: ["Minimum charge", "Custo de disponibilidade"],
  credit: ["Solar credit", "Energia compensada"],
  demand: FIELDS.demand,
  unused_demand: ["Unused demand", "Demanda não utilizada"],
  overrun: ["Demand overrun", "Ultrapassagem de demanda"],
  reactive: FIELDS.reactive_excess,
  lighting: FIELDS.lighting,
};
