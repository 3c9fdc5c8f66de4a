// Copy of originals/dashboard/frontend/charts.js, by scripts/sync-shared.
// Charts of a meter's statistics.

import { height } from "./cards.js";
import { EXPORT, IMPORT } from "./devices.js";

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

export const dailyChart = (series, options) =>
  chart(series, {
    chart_type: "bar",
    period: "day",
    days_to_show: 30,
    stat_types: ["change"],
    ...options,
  });

/** The statistic from the meter's memory or, without one, that of its live sensor. */
export function sourceOf(page, meter, key) {
  return meter.statistic(key) ?? (page.hasRecorder ? meter.get(key)?.id : undefined);
}

export function energyChart(page, meter) {
  return dailyChart([
    { entity: sourceOf(page, meter, IMPORT), name: page.text.imported },
    { entity: sourceOf(page, meter, EXPORT), name: page.text.exported },
  ]);
}

export function periodChart(page, meter) {
  const periods = [
    ["off_peak", page.text.offPeak, "green"],
    ["shoulder", page.text.shoulder, "amber"],
    ["peak", page.text.peak, "red"],
  ];
  const series = periods.map(([period, name, color]) => ({
    entity: meter.statistic(`${IMPORT}_${period}`),
    name,
    color,
  }));
  return dailyChart(series, { chart_type: "bar-stack" });
}

export function powerChart(page, meters, options) {
  return chart(
    meters.map((meter) => ({ entity: sourceOf(page, meter, "active_power"), name: meter.name })),
    { chart_type: "line", period: "hour", ...options },
  );
}
