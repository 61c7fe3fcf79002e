import { Chart } from "../chart";
import type { Column, Row } from "../data";
import { card, element, fill } from "../dom";
import * as format from "../format";
import { colour } from "../theme";
import { padded, scale, tidied } from "./axes";
import { type Field, MOST_COLUMNS, type Range, type Selection } from "./selection";

const ROLES = ["objective", "constraint", "variable"] as const;
const LEAST_AXIS_GAP = 88;
// An axis has its labels on its right.
const [LEFT, RIGHT] = [56, 88];

/** Parallel coordinates: a line for each design, and a brush on each axis. */
export class Parallel {
  private readonly roles = new Set<Column["role"]>(["objective", "variable"]);
  private readonly chart = new Chart("parallel", "Parallel coordinates of the designs");
  private readonly footnote = element("p", "footnote");
  readonly node: HTMLElement;

  constructor(private readonly selection: Selection) {
    const toggles = ROLES.filter(
      (role) => role !== "objective" && selection.withRole(role).length > 0,
    );
    this.node = card(
      "Parallel coordinates",
      toggles.map((role) => this.toggle(role)),
      element("div", "sideways", this.chart.node),
      this.footnote,
    );
    this.chart.echarts.on("click", (hit) => selection.choose((hit.data as { row: Row }).row));
    this.chart.echarts.on("axisareaselected", (event) => {
      const { parallelAxisId, intervals } = event as { parallelAxisId: string; intervals: Range[] };
      const [field, range] = [this.fields()[Number(parallelAxisId)], intervals.at(-1)];
      // ECharts is still handling the event, and must not be redrawn from within it.
      if (field) setTimeout(() => selection.limit([field, range && tidied(field, range)]));
    });
  }

  draw(): void {
    const { selection } = this;
    const [fields, shown] = [this.fields(), selection.shown()];
    const extents = fields.map((field) => padded(field, shown));
    this.chart.node.style.minWidth = `${LEFT + RIGHT + LEAST_AXIS_GAP * (fields.length - 1)}px`;
    const gap = (this.chart.node.clientWidth - LEFT - RIGHT) / Math.max(fields.length - 1, 1);
    this.chart.draw({
      parallel: { left: LEFT, right: RIGHT, top: 46, bottom: 10 },
      parallelAxis: fields.map((field, i) => axis(field, i, extents[i] ?? [0, 1], gap)),
      series: this.series(fields, shown),
    });
    fields.forEach((field, i) => {
      const range = selection.ranges.get(field);
      if (range) this.drawBrush(i, brushFor(field, range, extents[i] ?? range));
    });
    const cut = [...this.roles].some((role) => selection.withRole(role).length > MOST_COLUMNS);
    const sideways = this.chart.node.clientWidth > this.footnote.clientWidth;
    fill(
      this.footnote,
      "Drag along an axis to select a range, and click the axis to clear it.",
      sideways && " Scroll sideways for more axes.",
      cut && ` Only the first ${MOST_COLUMNS} of each kind have an axis.`,
    );
  }

  dispose(): void {
    this.chart.dispose();
  }

  private fields(): Field[] {
    const roles = ROLES.filter((role) => this.roles.has(role));
    return roles.flatMap((role) => this.selection.withRole(role).slice(0, MOST_COLUMNS));
  }

  private toggle(role: Column["role"]): HTMLElement {
    const onchange = () => {
      if (!this.roles.delete(role)) this.roles.add(role);
      this.draw();
    };
    const box = element("input", { type: "checkbox", checked: this.roles.has(role), onchange });
    return element("label", "check", box, `${role}s`);
  }

  private drawBrush(index: number, range: Range): void {
    const action = { type: "axisAreaSelect", parallelAxisId: String(index), intervals: [range] };
    this.chart.echarts.dispatchAction(action, { silent: true });
  }

  private series(fields: Field[], shown: Row[]): object[] {
    const { selection } = this;
    const paint = selection.painter();
    const plain = {
      front: colour("accent"),
      dominated: colour("muted"),
      infeasible: colour("bad"),
    };
    const [text, faint] = [colour("text"), colour("faint")];
    const layer = (rows: Row[], opacity: number, width: number, color: (row: Row) => string) => ({
      type: "parallel",
      progressive: 0,
      lineStyle: { opacity, width },
      activeOpacity: opacity,
      inactiveOpacity: opacity,
      emphasis: { lineStyle: { opacity: 1, width: 2.5 } },
      data: rows.map((row) => ({
        row,
        value: fields.map((field) => field.of(row)),
        lineStyle: { color: color(row) },
      })),
    });
    const selected = shown.filter((row) => selection.includes(row));
    const unselected = shown.filter((row) => !selection.includes(row));
    const front = selected.filter((row) => row.kind === "front");
    const others = selected.filter((row) => row.kind !== "front");
    const visibility = (rows: Row[]) => Math.min(0.8, Math.max(0.12, 5 / Math.sqrt(rows.length)));
    return [
      { ...layer(unselected, visibility(unselected) * 0.6, 1, () => faint), silent: true },
      layer(others, visibility(others) * 0.6, 1, (row) => plain[row.kind]),
      layer(front, visibility(front), 1.2, paint ?? (() => plain.front)),
      layer(selection.chosen ? [selection.chosen] : [], 1, 2.5, () => text),
    ];
  }
}

/** A brush stays on its axis, and covers the whole of each level that it selects. */
function brushFor(field: Field, [low, high]: Range, [bottom, top]: Range): Range {
  const reach = field.whole || field.labels ? 0.3 : 0;
  const clamp = (value: number) => Math.min(Math.max(value, bottom), top);
  return [clamp(low - reach), clamp(high + reach)];
}

function axis(field: Field, index: number, range: Range, gap: number): object {
  const { axis, label } = scale(field, range);
  const halo = { textBorderColor: colour("surface"), textBorderWidth: 3 };
  const objective = field.role === "objective";
  return {
    ...axis,
    id: String(index),
    dim: index,
    z: 10,
    realtime: false,
    splitNumber: 4,
    name: `${format.shortened(field.name, Math.min(gap / 6.8, 16))}\n${format.caption(field) || " "}`,
    nameGap: 10,
    nameTextStyle: {
      color: colour(objective ? "text" : "muted"),
      fontWeight: objective ? 600 : 400,
      fontSize: 11,
      lineHeight: 15,
    },
    axisLine: { lineStyle: { color: colour("muted") } },
    axisTick: { show: false },
    axisLabel: {
      ...label,
      ...halo,
      color: colour("text"),
      fontSize: 10,
      margin: 5,
      hideOverlap: true,
    },
    areaSelectStyle: {
      width: 22,
      color: colour("accent"),
      borderColor: colour("accent"),
      opacity: 0.3,
    },
  };
}
