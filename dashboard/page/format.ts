import type { Column } from "./data";

export function count(value: number): string {
  return value.toLocaleString("en");
}

export function counted(value: number, noun: string): string {
  return `${count(value)} ${noun}${value === 1 ? "" : "s"}`;
}

export function number(value: number, digits = 4): string {
  const size = Math.abs(value);
  if (size !== 0 && (size >= 1e7 || size < 1e-3)) {
    return value.toExponential(digits - 1).replace(/\.?0*e\+?/, "e");
  }
  return String(size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
}

export function percent(share: number): string {
  const value = 100 * share;
  return value > 0 && value < 0.01 ? "<0.01%" : `${number(value, value < 10 ? 2 : 3)}%`;
}

export function duration(seconds: number): string {
  if (seconds < 1) return `${number(1000 * seconds, 2)} ms`;
  if (seconds < 59.5) return `${number(seconds, 2)} s`;
  const pair = (small: number, ratio: number, large: string, unit: string) => {
    const rest = Math.round(small) % ratio;
    return `${Math.floor(Math.round(small) / ratio)} ${large}${rest ? ` ${rest} ${unit}` : ""}`;
  };
  if (seconds < 600) return pair(seconds, 60, "min", "s");
  if (seconds < 3570) return `${Math.round(seconds / 60)} min`;
  if (seconds < 86400) return pair(seconds / 60, 60, "h", "min");
  return pair(seconds / 3600, 24, "d", "h");
}

export function rate(perSecond: number): string {
  if (perSecond >= 1) return `${number(perSecond, 3)}/s`;
  if (perSecond * 60 >= 1) return `${number(perSecond * 60, 3)}/min`;
  return `${number(perSecond * 3600, 2)}/h`;
}

/** A moment, as precisely as suits an axis that spans so many seconds. */
export function clock(time: number, span: number): string {
  return new Date(time).toLocaleString("en-GB", {
    ...(span > 43200 && { day: "numeric", month: "short" }),
    hour: "2-digit",
    minute: "2-digit",
    ...(span < 900 && { second: "2-digit" }),
  });
}

export function cell(column: Column, value: number, digits = 4): string {
  return column.labels?.[value] ?? (column.whole ? String(value) : number(value, digits));
}

export function shortened(text: string, length: number): string {
  const characters = [...text];
  return characters.length > length ? `${characters.slice(0, length - 1).join("")}…` : text;
}

/** "mass (kg)" */
export function withUnit(column: Column): string {
  return column.unit ? `${column.name} (${column.unit})` : column.name;
}

/** "≤ 155", for an output that has limits. */
export function limits({ role, min, max }: Column): string {
  if (role === "variable") return "";
  if (min !== undefined && max !== undefined) {
    return min === max ? `= ${number(min)}` : `${number(min)} to ${number(max)}`;
  }
  if (min !== undefined) return `≥ ${number(min)}`;
  return max !== undefined ? `≤ ${number(max)}` : "";
}

/** The line under a column's name: "kg · ↓ min", "MPa · ≤ 155". */
export function caption(column: Column): string {
  const aim = column.goal ? { min: "↓ min", max: "↑ max" }[column.goal] : limits(column);
  return [shortened(column.unit, 12), aim].filter(Boolean).join(" · ");
}
