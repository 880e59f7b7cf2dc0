// Round numbers for the chart's axis, and their labels.

const PREFIXES = [[1e12, "T"], [1e9, "G"], [1e6, "M"], [1e3, "k"], [1, ""], [1e-3, "m"], [1e-6, "µ"]];

/** About `count` evenly spaced round numbers that span `low` to `high`. */
export function ticks(low, high, count, whole) {
  const rough = (high - low || Math.abs(high) || 1) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const spacing = Math.max(whole ? 1 : 0, [1, 2, 5, 10].find((each) => each * power >= rough) * power);
  const first = Math.floor(low / spacing + 1e-9);
  const last = Math.max(first + 1, Math.ceil(high / spacing - 1e-9));
  return Array.from({ length: last - first + 1 }, (_, at) => Number(((first + at) * spacing).toPrecision(12)));
}

export function tickLabel(value, unit) {
  if (!unit || !value) return String(value);
  const usable = PREFIXES.filter(([scale]) => (unit === "s" ? scale <= 1 : scale >= 1));
  const [scale, prefix] = usable.find(([each]) => value >= each) ?? usable.at(-1);
  return `${Number((value / scale).toPrecision(6))} ${prefix}${unit}`;
}
