import type { Column, Kind, Results, Row } from "../data";
import { ramp } from "../theme";

export type Range = [low: number, high: number];

/** A column, or the ids, with the means to read it from a row. */
export interface Field extends Column {
  of(row: Row): number;
}

export const ID: Field = {
  name: "id",
  role: "variable",
  unit: "",
  whole: true,
  of: (row) => row.id,
};

export const VIOLATION: Field = {
  name: "violation",
  role: "constraint",
  unit: "",
  of: (row) => row.violation ?? 0,
};

/** Charts and the table show no more variables or constraints than this. */
export const MOST_COLUMNS = 40;

function elements(column: Column): Column[] {
  if (column.count === undefined) return [column];
  return Array.from({ length: column.count }, (_, i) => ({
    ...column,
    name: `${column.name}[${i}]`,
  }));
}

export function extent(field: Field, rows: Row[]): Range {
  const values = rows.map(field.of);
  return [Math.min(...values), Math.max(...values)];
}

/** What the user has picked out. It outlasts updates, and the front's views all draw from it. */
export class Selection {
  readonly fields: Field[];
  readonly objectives: Field[];
  readonly ranges = new Map<Field, Range>();
  colouredBy: Field | undefined;
  chosen: Row | undefined;
  private readonly toggled = new Map<Kind, boolean>();

  constructor(
    public results: Results,
    private readonly onchange: () => void,
  ) {
    this.fields = results.columns.flatMap(elements).map((column, i) => ({
      ...column,
      of: (row) => row.values[i] ?? Number.NaN,
    }));
    this.objectives = this.withRole("objective");
    this.colouredBy = this.objectives[2];
  }

  update(results: Results): void {
    this.results = results;
    const { chosen } = this;
    if (!chosen) return;
    const wholeFront = this.ofKind("front").length === results.counts.front;
    const kind = chosen.kind === "front" && wholeFront ? "dominated" : chosen.kind;
    this.chosen = results.rows.find((row) => row.id === chosen.id) ?? { ...chosen, kind };
  }

  withRole(role: Column["role"]): Field[] {
    return this.fields.filter((field) => field.role === role);
  }

  ofKind(kind: Kind): Row[] {
    return this.results.rows.filter((row) => row.kind === kind);
  }

  /** Until the user decides, more than the front is shown where it alone would say too little. */
  shows(kind: Kind): boolean {
    const usually = {
      front: true,
      dominated: this.objectives.length === 1,
      infeasible: this.results.counts.front === 0,
    };
    return this.toggled.get(kind) ?? usually[kind];
  }

  shown(): Row[] {
    return this.results.rows.filter((row) => this.shows(row.kind));
  }

  includes(row: Row): boolean {
    for (const [field, [low, high]] of this.ranges) {
      if (field.of(row) < low || field.of(row) > high) return false;
    }
    return true;
  }

  selected(): Row[] {
    return this.shown().filter((row) => this.includes(row));
  }

  /** Colours the front's rows, unless no field is chosen for it. */
  painter(): ((row: Row) => string) | undefined {
    const field = this.colouredBy;
    if (!field) return undefined;
    const scale = field.log ? Math.log : Number;
    const [low = 0, high = 0] = extent(field, this.ofKind("front")).map(scale);
    return (row) => ramp(high > low ? (scale(field.of(row)) - low) / (high - low) : 0.5);
  }

  show(kind: Kind, shown: boolean): void {
    this.toggled.set(kind, shown);
    this.onchange();
  }

  /** Sets the ranges of some fields, and clears those given without one. */
  limit(...limits: [Field, Range?][]): void {
    for (const [field, range] of limits) {
      if (range) this.ranges.set(field, range);
      else this.ranges.delete(field);
    }
    this.onchange();
  }

  colourBy(field: Field | undefined): void {
    this.colouredBy = field;
    this.onchange();
  }

  choose(row: Row | undefined): void {
    this.chosen = row;
    this.onchange();
  }
}
