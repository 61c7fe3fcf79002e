import type { Row } from "../data";
import * as format from "../format";
import { extent, type Field, type Range } from "./selection";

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
  const [low, high] = extent(field, rows);
  if (field.log) {
    const factor = (high / low) ** 0.04 * 1.001;
    return [low / factor, high * factor];
  }
  const margin = high > low ? 0.04 * (high - low) : Math.abs(low) / 10 || 1;
  return [low - margin, high + margin];
}

/** ECharts' options for an axis that shows `range` of a field, and for its labels. */
export function scale(field: Field, range: Range): { axis: object; label: object } {
  const [min, max] = range;
  const { labels, log } = field;
  const formatter = (value: number) =>
    labels ? format.shortened(labels[value] ?? "", 14) : format.number(value, digitsFor(range));
  const levels = labels?.map((_, level) => level).filter((level) => min <= level && level <= max);
  const endLabels = Boolean(log) && max / min < 30;
  return {
    axis: { type: log ? "log" : "value", min, max, minInterval: field.whole || labels ? 1 : 0 },
    label: {
      formatter,
      customValues: levels,
      showMinLabel: labels ? true : endLabels,
      showMaxLabel: labels ? true : endLabels,
    },
  };
}
