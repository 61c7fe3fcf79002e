import type { FailureGroup, Health, Lane, Timeline } from "./data";
import { type Child, card, element, emptyState, meter, refill, table } from "./dom";
import * as format from "./format";
import { LineChart } from "./line_chart";
import type { Session, Tab } from "./session";

/** A lease this many times older than the mean evaluation is pointed out. */
const OVERDUE = 5;

/** Whether the cluster is well: who works, what is out, and what fails where. */
export class HealthTab implements Tab {
  private readonly busy = new LineChart("short", "Evaluations under way over time");
  private readonly lanes = element("div");
  private readonly leases = element("div", "scroll leases");
  private readonly failures = element("div", "failures");
  private readonly busyCard = card("Evaluations under way", [], this.busy.node);
  readonly node = element(
    "div",
    "stack",
    card("Evaluators", [], this.lanes),
    element(
      "div",
      "halves",
      card("Failures", [], this.failures),
      card("Live leases", [], this.leases),
    ),
    this.busyCard,
  );

  draw({ health }: Session): void {
    const { start, step, busy } = health.timeline;
    refill(this.lanes, ...timeline(health.timeline));
    refill(this.leases, ...leases(health));
    refill(this.failures, ...failures(health));
    this.busyCard.hidden = busy.length === 0;
    this.busy.draw({
      x: busy.map((_, i) => start + 1000 * step * i),
      against: "time",
      lines: [{ name: "under way", values: busy }],
      yAxis: { minInterval: 1 },
      stepped: true,
    });
  }

  dispose(): void {
    this.busy.dispose();
  }
}

function leftOut(shown: number, total: number, which: string): Child {
  const text = `Showing the ${format.count(shown)} ${which} of ${format.count(total)}.`;
  return shown < total && element("p", "footnote", text);
}

function strip({ busy, failures }: Lane): HTMLElement {
  const percentage = (step: number) => `${((100 * step) / busy.length).toFixed(2)}%`;
  const stops = busy.map((share, step) => {
    const shade = `color-mix(in srgb, var(--accent) ${Math.round(100 * share)}%, var(--line))`;
    return `${shade} ${percentage(step)} ${percentage(step + 1)}`;
  });
  const marks = failures.map((step) => {
    const mark = element("i");
    mark.style.left = percentage(step + 0.5);
    return mark;
  });
  const node = element("div", "strip", ...marks);
  node.style.background = `linear-gradient(to right, ${stops.join(", ")})`;
  return node;
}

function timeline({ start, step, busy, lanes, lane_count }: Timeline): Child[] {
  if (lanes.length === 0) return [emptyState("No evaluator has worked yet")];
  const span = step * busy.length;
  const ticks = [0, 0.25, 0.5, 0.75, 1].map((share) =>
    element("span", {}, format.clock(start + 1000 * span * share, span)),
  );
  const key = (className: string, label: string) =>
    element("span", {}, element("i", className), label);
  const grid = element(
    "div",
    "timeline",
    element("span"),
    element("div", "ticks", ...ticks),
    element("span", "muted", "utilisation"),
    element("span", "muted", "done"),
    ...lanes.flatMap((lane) => [
      element("span", { className: "name", title: lane.name }, lane.name || "unnamed"),
      strip(lane),
      element("span", "utilisation", format.percent(lane.utilisation)),
      element("span", {}, format.count(lane.evaluations)),
    ]),
  );
  return [
    grid,
    element(
      "div",
      "legend",
      key("at-work", "at work"),
      key("idle", "idle"),
      key("failure", "failure"),
    ),
    leftOut(lanes.length, lane_count, "most recently active"),
  ];
}

function leases({ leases, lease_count, mean_duration }: Health): Child[] {
  const usual =
    mean_duration !== null && `An evaluation takes ${format.duration(mean_duration)} on average.`;
  if (leases.length === 0) return [emptyState("No candidate is leased", usual)];
  const rows = leases.map(({ id, evaluator, host, attempt, age }) => {
    const overdue = age > Math.max(OVERDUE * (mean_duration ?? Infinity), 10);
    const shownAge = `${format.duration(age)}${overdue ? " (long)" : ""}`;
    return [
      String(id),
      evaluator,
      host,
      String(attempt),
      element("span", overdue ? "bad" : "", shownAge),
    ];
  });
  return [
    table(["id", "evaluator", "host", "attempt", "age"], rows),
    leftOut(leases.length, lease_count, "oldest"),
    usual && element("p", "footnote", usual),
  ];
}

function failure(group: FailureGroup, largest: number): HTMLElement {
  const tags = group.hosts.map(({ host, count }) =>
    element("span", "tag", `${host || "no host"} × ${format.count(count)}`),
  );
  const more = group.host_count - group.hosts.length;
  if (more > 0) tags.push(element("span", "tag", `${format.count(more)} more`));
  const facts = `${group.kind.replace("_", " ")} · latest id ${group.last_id}`;
  return element(
    "article",
    {},
    element("header", {}, element("strong", {}, group.reason), format.count(group.count)),
    meter(group.count / largest, "bad"),
    element("p", {}, ...tags, element("span", "muted", facts)),
    group.detail && element("pre", {}, group.detail),
  );
}

function failures({ failures, failure_group_count }: Health): Child[] {
  if (failures.length === 0) return [emptyState("No evaluation has failed")];
  return [
    ...failures.map((group) => failure(group, failures[0]?.count ?? 1)),
    leftOut(failures.length, failure_group_count, "most common reasons"),
  ];
}
