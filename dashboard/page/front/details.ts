import type { Row } from "../data";
import { button, type Child, card, element, fill, meter, refill } from "../dom";
import * as format from "../format";
import { extent, type Field, type Selection, VIOLATION } from "./selection";

const KIND_NAMES = { front: "on the front", dominated: "dominated", infeasible: "infeasible" };

/** The whole of the chosen design or, until there is one, some designs to start from. */
export class Details {
  private readonly heading = element("span");
  private readonly body = element("div", "details");
  private readonly close = button("Close", () => this.selection.choose(undefined));
  readonly node = card(this.heading, [this.close], this.body);

  constructor(private readonly selection: Selection) {}

  draw(): void {
    const { chosen, results } = this.selection;
    this.close.hidden = !chosen;
    if (chosen) {
      const kind = element("span", `badge ${chosen.kind}`, KIND_NAMES[chosen.kind]);
      fill(this.heading, `Design ${chosen.id} `, kind);
      refill(this.body, ...this.describe(chosen));
      return;
    }
    const feasible = results.counts.front > 0;
    fill(this.heading, feasible ? "Best of the selection" : "Nearest to feasible");
    const advice = element("p", "footnote", "Click a point, a line or a row to see its design.");
    fill(this.body, ...(feasible ? this.extremes() : this.leastViolating()), advice);
  }

  private shortcut(row: Row, label: string, value: string): HTMLElement {
    return element(
      "button",
      { className: "shortcut", onclick: () => this.selection.choose(row) },
      element("span", {}, label, element("small", {}, `design ${row.id}`)),
      element("strong", {}, value),
    );
  }

  private extremes(): Child[] {
    const rows = this.selection.selected().filter((row) => row.kind !== "infeasible");
    if (rows.length === 0) return [element("p", "muted", "No feasible design is selected.")];
    return this.selection.objectives.map((field) => {
      const sign = field.goal === "max" ? -1 : 1;
      const best = rows.reduce((a, b) => (sign * field.of(b) < sign * field.of(a) ? b : a));
      const label = `${sign < 0 ? "Highest" : "Lowest"} ${field.name}`;
      return this.shortcut(best, label, `${format.number(field.of(best))} ${field.unit}`);
    });
  }

  private leastViolating(): Child[] {
    const rows = this.selection
      .ofKind("infeasible")
      .sort((a, b) => VIOLATION.of(a) - VIOLATION.of(b));
    return rows.slice(0, 5).map((row) => {
      const field = this.selection.fields.find((each) => breaks(each, row));
      if (!field) return this.shortcut(row, "violation", format.number(VIOLATION.of(row)));
      const value = `${format.number(field.of(row))} ${field.unit}`;
      return this.shortcut(row, `${field.name} must be ${format.limits(field)}`, value);
    });
  }

  private describe(row: Row): Child[] {
    const { selection } = this;
    const section = (title: string, lines: Child[][]) =>
      lines.length > 0 &&
      element("section", {}, element("h3", {}, title), element("dl", {}, ...lines.flat()));
    const fields = (role: Field["role"]) =>
      selection.withRole(role).map((field) => {
        const className = breaks(field, row) ? "bad" : "";
        const value = `${format.cell(field, field.of(row), 6)} ${field.unit}`;
        return line(field.name, this.context(field, row), value, className);
      });
    const extras = Object.entries(JSON.parse(row.extras || "{}")).map(([name, value]) =>
      line(name, "", extraText(value)),
    );
    const evaluator = row.evaluator ? ` by ${row.evaluator}` : "";
    const origin =
      row.duration === undefined
        ? "Imported."
        : `Evaluated${evaluator} in ${format.duration(row.duration)}.`;
    return [
      section("Objectives", fields("objective")),
      section("Variables", fields("variable")),
      section("Constraints", fields("constraint")),
      section("Other outputs", extras),
      element("p", "footnote", origin),
    ];
  }

  /** Where a value lies: among the front's, within a variable's bounds, or against its limits. */
  private context(field: Field, row: Row): Child {
    if (field.role === "constraint" || breaks(field, row)) return format.limits(field);
    const objective = field.role === "objective";
    const bounds = objective
      ? extent(field, this.selection.ofKind("front"))
      : [field.min, field.max];
    const [low = 0, high = 0] = bounds;
    if (!(high > low)) return "";
    const scale = field.log ? Math.log : Number;
    const share = (scale(field.of(row)) - scale(low)) / (scale(high) - scale(low));
    const node = meter(share, objective ? "" : "plain");
    node.title = `${objective ? "The front spans" : "From"} ${format.number(low)} to ${format.number(high)}`;
    return node;
  }
}

function extraText(value: unknown): string {
  if (typeof value === "number") return format.number(value, 6);
  return typeof value === "string" ? value : JSON.stringify(value);
}

function breaks(field: Field, row: Row): boolean {
  const value = field.of(row);
  const outside = value < (field.min ?? -Infinity) || value > (field.max ?? Infinity);
  return row.kind === "infeasible" && outside;
}

function line(name: string, context: Child, value: string, className = ""): Child[] {
  return [
    element("dt", {}, name),
    element("dd", "context", context),
    element("dd", className, value),
  ];
}
