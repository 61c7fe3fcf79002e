import type { Column, Curve, Diagnostics, Summary } from "./data";
import { card, element, emptyState, fill, switcher } from "./dom";
import * as format from "./format";
import { type Line, LineChart, type Plot } from "./line_chart";
import type { Session, Tab } from "./session";

/** Whether to stop: the hypervolume so far, and what the engine is doing. */
export class ProgressTab implements Tab {
  private against: Plot["against"] = "evaluations";
  private session?: Session;
  private readonly heading = element("span");
  private readonly verdict = element("p", "verdict");
  private readonly curve = new LineChart("tall", "Progress of the front");
  private readonly method = element("p", "footnote");
  private readonly empty = emptyState("No curve yet", "It begins with the first feasible design.");
  private readonly diagnosticCards = element("div", "tiles");
  private readonly diagnosticCharts = new Map<string, LineChart>();
  readonly node: HTMLElement;

  constructor() {
    const axis = switcher(["evaluations", "time"], (against) => {
      this.against = against;
      if (this.session) this.draw(this.session);
    });
    const body = [this.empty, this.verdict, this.curve.node, this.method];
    this.node = element("div", "stack", card(this.heading, [axis], ...body), this.diagnosticCards);
  }

  draw(session: Session): void {
    this.session = session;
    const { columns, curve, diagnostics } = session.results;
    const objectives = columns.filter((column) => column.role === "objective");
    const only = objectives.length === 1 ? objectives[0] : undefined;
    const name = only ? `best ${format.withUnit(only)}` : "hypervolume";
    fill(this.heading, only ? "Best value" : "Hypervolume");

    this.empty.hidden = curve.values.length > 0;
    for (const node of [this.verdict, this.curve.node, this.method])
      node.hidden = !this.empty.hidden;
    fill(this.verdict, verdict(curve, session.health.summary, only));
    fill(this.method, method(curve, objectives, session.health.summary));
    const lines = [{ name, values: curve.values }];
    this.curve.draw({ ...this.xAxis(curve), lines, yName: name, yAxis: { scale: true } });
    this.drawDiagnostics(diagnostics);
  }

  dispose(): void {
    for (const chart of [this.curve, ...this.diagnosticCharts.values()]) chart.dispose();
  }

  private xAxis({ evaluations, times }: Curve | Diagnostics): Pick<Plot, "x" | "against"> {
    return { x: this.against === "time" ? times : evaluations, against: this.against };
  }

  private drawDiagnostics(diagnostics: Diagnostics): void {
    for (const [group, lines] of byPrefix(diagnostics.series)) {
      let chart = this.diagnosticCharts.get(group);
      if (!chart) {
        chart = new LineChart("short", `The engine's ${group}`);
        this.diagnosticCharts.set(group, chart);
        const title = `Engine: ${group.replaceAll(/[_.]/g, " ")}`;
        this.diagnosticCards.append(card(title, [], chart.node));
      }
      const whole = lines.every(({ values }) => values.every((v) => Number.isInteger(v ?? 0)));
      const yAxis = { minInterval: whole ? 1 : 0 };
      chart.draw({ ...this.xAxis(diagnostics), lines, yAxis, stepped: whole });
    }
  }
}

/** "operator.sbx" and "operator.de" share a chart. Charts of several lines come first. */
function byPrefix(series: Line[]): [string, Line[]][] {
  const groups = new Map<string, Line[]>();
  for (const { name, values } of series) {
    const dot = name.lastIndexOf(".");
    const prefix = dot < 0 ? name : name.slice(0, dot);
    groups.set(prefix, [...(groups.get(prefix) ?? []), { name: name.slice(dot + 1), values }]);
  }
  return [...groups].sort(([, a], [, b]) => Number(b.length > 1) - Number(a.length > 1));
}

function verdict({ evaluations, values }: Curve, summary: Summary, only?: Column): string {
  const [total = 0, now] = [evaluations.at(-1), values.at(-1)];
  const earlier = evaluations.findLastIndex((at) => at <= 0.8 * total);
  const before = values[earlier];
  if (now === null && !only) {
    return "The hypervolume is too large to compute. Rescale the objectives, or give each a reference.";
  }
  if (now == null || before == null || (!only && now === 0)) return "It is too early for a trend.";
  const recent = `The last ${format.counted(total - (evaluations[earlier] ?? 0), "evaluation")}`;
  const gain = only
    ? `improved ${only.name} by ${format.number(Math.abs(now - before), 3)} ${only.unit}`.trim()
    : `added ${format.percent((now - before) / now)} of the hypervolume`;
  const stall = `The last epsilon-progress was ${format.counted(summary.since_progress, "evaluation")} ago.`;
  const trend = `${recent} ${now === before ? "brought no gain" : gain}.`;
  return summary.since_progress > 0 ? `${trend} ${stall}` : trend;
}

function method({ reference, estimated }: Curve, objectives: Column[], summary: Summary): string {
  const point = objectives.map(({ name, unit }, i) =>
    `${name} ${format.number(reference[i] ?? 0)} ${unit}`.trim(),
  );
  const sentences = [
    objectives.length > 1 && `The whole curve uses one reference point: ${point.join(", ")}.`,
    estimated && "The values are estimates.",
    summary.imported > 0 && "Imported evaluations are counted too.",
  ];
  return sentences.filter(Boolean).join(" ");
}
