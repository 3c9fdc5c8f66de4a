// Charts of a device's statistics.

import { height } from "./cards.js";
import { IMPORT } from "./devices.js";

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

/** A series of what a device has used. */
export const energyOf = (page, device) => ({
  entity: sourceOf(page, device, device.isMeter ? IMPORT : "energy"),
  name: device.name,
});

export function powerChart(page, meters, options) {
  return chart(
    meters.map((meter) => ({ entity: sourceOf(page, meter, "active_power"), name: meter.name })),
    { chart_type: "line", period: "hour", ...options },
  );
}
