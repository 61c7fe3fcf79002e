import type { Row } from "../data";
import * as format from "../format";
import { extent, type Field, type Range } from "./selection";

/** No axis reaches further, so that its length is finite. */
const FARTHEST = Number.MAX_VALUE / 4;
/** ECharts rounds its ticks to 20 decimals, and so finds none in a much shorter range. */
const SHORTEST_TICKED = 1e-17;

/** Enough digits to tell apart values that differ by a thousandth of the range. */
function digitsFor([low, high]: Range): number {
  const size = Math.max(Math.abs(low), Math.abs(high));
  return high > low ? Math.min(3 + Math.max(Math.ceil(Math.log10(size / (high - low))), 0), 15) : 4;
}

/** A range that was dragged out, without the digits that a pointer cannot mean. */
export function tidied(field: Field, range: Range): Range {
  const [low, high] = [Math.min(...range), Math.max(...range)];
  if (field.whole || field.labels) return [Math.ceil(low), Math.floor(high)];
  const digits = digitsFor([low, high]);
  return [Number(low.toPrecision(digits)), Number(high.toPrecision(digits))];
}

/** The rows' extent with a margin, so that no point lies on the frame. */
export function padded(field: Field, rows: Row[]): Range {
  if (field.labels) return [-0.5, field.labels.length - 0.5];
  if (rows.length === 0) return [field.log ? 0.1 : 0, 1];
  const within = (value: number) => Math.min(Math.max(value, -FARTHEST), FARTHEST);
  const [low = 0, high = 0] = extent(field, rows).map(within);
  if (field.log) {
    const factor = (high / low) ** 0.04 * 1.001;
    return [low / factor, high * factor];
  }
  const margin = high > low ? 0.04 * (high - low) : Math.abs(low) / 10 || 1;
  return [low - margin, high + margin];
}

/** Round values to label on a linear axis that is too short for ECharts. */
function fineTicks([low, high]: Range): number[] | undefined {
  const length = high - low;
  if (!(length > 0 && length < SHORTEST_TICKED)) return undefined;
  const power = 10 ** Math.floor(Math.log10(length / 2));
  const step = power * (length > 10 * power ? 5 : length > 5 * power ? 2 : 1);
  const first = Math.ceil(low / step);
  return [0, 1, 2, 3, 4, 5].map((i) => (first + i) * step).filter((tick) => tick <= high);
}

/** ECharts' options for an axis that shows `range` of a field, and for its labels. */
export function scale(field: Field, range: Range): { axis: object; label: object } {
  const [min, max] = range;
  const { labels, log } = field;
  const formatter = (value: number) =>
    labels ? format.shortened(labels[value] ?? "", 14) : format.number(value, digitsFor(range));
  const levels = labels?.map((_, level) => level).filter((level) => min <= level && level <= max);
  const ticks = log ? undefined : fineTicks(range);
  const endLabels = Boolean(labels ?? ticks) || (Boolean(log) && max / min < 30);
  return {
    axis: { type: log ? "log" : "value", min, max, minInterval: field.whole || labels ? 1 : 0 },
    label: {
      formatter,
      customValues: levels ?? ticks,
      showMinLabel: endLabels,
      showMaxLabel: endLabels,
    },
  };
}
