import { axisStyle, Chart, GRID, type Tip, tooltip } from "../chart";
import type { Row } from "../data";
import { button, card, element, fill, switcher } from "../dom";
import * as format from "../format";
import { colour, ramp } from "../theme";
import { padded, scale, tidied } from "./axes";
import { fieldMenu } from "./field_menu";
import { type Pixel, rubberBand } from "./rubber_band";
import { extent, type Field, ID, type Range, type Selection } from "./selection";

const CROSS = "path://M0,1L1,0L4,3L7,0L8,1L5,4L8,7L7,8L4,5L1,8L0,7L3,4Z";

interface Hit {
  data: { row: Row };
}

/** Any two fields against each other, coloured by a third. */
export class Scatter {
  private x: Field;
  private y: Field;
  private zoom: [x: Range, y: Range] | undefined;
  private dragging: "select" | "zoom" = "select";
  private readonly chart = new Chart("scatter", "Scatter plot of the designs");
  private readonly colourKey = element("div", "colour-key");
  private readonly unzoom = button("Reset zoom", () => this.zoomTo(undefined));
  readonly node: HTMLElement;

  constructor(private readonly selection: Selection) {
    const [first = ID, second] = selection.objectives;
    [this.x, this.y] = second ? [first, second] : [ID, first];
    const axisMenu = (axis: "x" | "y") =>
      fieldMenu(axis, selection, this[axis], (field = ID) => {
        this[axis] = field;
        this.zoomTo(undefined);
      });
    const colourBy = (field?: Field) => selection.colourBy(field);
    const colourMenu = fieldMenu("colour", selection, selection.colouredBy, colourBy, "none");
    const mode = switcher(["select", "zoom"], (dragging) => {
      this.dragging = dragging;
    });
    const tools = element("div", "tools", element("span", "muted", "Drag to"), mode, this.unzoom);
    this.node = card(
      "Trade-offs",
      [axisMenu("x"), axisMenu("y"), colourMenu],
      this.chart.node,
      element("footer", {}, tools, this.colourKey),
    );
    this.chart.echarts.on("click", (hit) => selection.choose((hit as unknown as Hit).data.row));
    rubberBand(this.chart.node, (from, to) => this.dragged(from, to));
  }

  draw(): void {
    const { selection, x, y } = this;
    const shown = selection.shown();
    const [xRange, yRange] = this.zoom ?? [padded(x, shown), padded(y, shown)];
    this.chart.draw({
      grid: GRID,
      xAxis: axis(x, xRange),
      yAxis: axis(y, yRange),
      tooltip: tooltip("item", (hit: Hit) => this.describe(hit.data.row)),
      series: this.series(shown),
    });
    this.unzoom.hidden = !this.zoom;
    this.drawColourKey();
  }

  dispose(): void {
    this.chart.dispose();
  }

  private series(shown: Row[]): object[] {
    const { selection, x, y } = this;
    const paint = selection.painter();
    const point = (row: Row) => ({ value: [x.of(row), y.of(row)], row });
    const layer = (kind: Row["kind"], opacity: number, style: object) => ({
      type: "scatter",
      progressive: 0,
      data: shown
        .filter((row) => row.kind === kind)
        .map((row) => ({
          ...point(row),
          itemStyle: {
            opacity: selection.includes(row) ? opacity : 0.13,
            ...(kind === "front" && paint && { color: paint(row) }),
          },
        })),
      ...style,
    });
    const symbolSize = shown.length > 500 ? 6 : 10;
    const outline = { borderColor: colour("surface"), borderWidth: 0.7 };
    return [
      layer("infeasible", 0.7, { symbol: CROSS, symbolSize: 7, color: colour("bad") }),
      layer("dominated", 0.55, { symbolSize: 5, color: colour("muted") }),
      layer("front", 1, { symbolSize, color: colour("accent"), itemStyle: outline }),
      {
        type: "scatter",
        silent: true,
        data: selection.chosen ? [point(selection.chosen)] : [],
        symbolSize: symbolSize + 10,
        itemStyle: {
          color: "transparent",
          borderColor: colour("text"),
          borderWidth: 2,
          opacity: 1,
        },
      },
    ];
  }

  private describe(row: Row): Tip {
    const { objectives, colouredBy = ID } = this.selection;
    const fields = new Set([this.x, this.y, colouredBy, ...objectives.slice(0, 6)]);
    fields.delete(ID);
    return {
      title: `Design ${row.id}`,
      lines: [...fields].map((f) => [f.name, `${format.cell(f, f.of(row))} ${f.unit}`]),
    };
  }

  private drawColourKey(): void {
    const field = this.selection.colouredBy;
    const front = this.selection.ofKind("front");
    const paint = this.selection.painter();
    if (!field || !paint || front.length === 0) {
      fill(this.colourKey);
    } else if (field.labels && field.labels.length <= 8) {
      const byLevel = new Map(front.map((row) => [field.of(row), row]));
      const entries = [...byLevel].sort(([a], [b]) => a - b);
      const keys = entries.map(([level, row]) => [
        swatch("dot", paint(row)),
        format.cell(field, level),
      ]);
      fill(this.colourKey, ...keys.flat());
    } else {
      const [low, high] = extent(field, front).map((value) => format.cell(field, value, 3));
      const gradient = `linear-gradient(to right, ${[0, 0.25, 0.5, 0.75, 1].map(ramp).join(",")})`;
      const name = element("strong", {}, format.withUnit(field));
      fill(this.colourKey, name, low, swatch("ramp", gradient), high);
    }
  }

  private dragged(from: Pixel, to: Pixel): void {
    const valuesAt = (pixel: Pixel) => this.chart.echarts.convertFromPixel({ gridIndex: 0 }, pixel);
    const [[left = 0, top = 0], [right = 0, bottom = 0]] = [valuesAt(from), valuesAt(to)];
    const sorted = (a: number, b: number): Range => [Math.min(a, b), Math.max(a, b)];
    const [x, y] = [sorted(left, right), sorted(top, bottom)];
    if (this.dragging === "zoom") this.zoomTo([x, y]);
    else this.selection.limit([this.x, tidied(this.x, x)], [this.y, tidied(this.y, y)]);
  }

  private zoomTo(zoom: [Range, Range] | undefined): void {
    this.zoom = zoom;
    this.draw();
  }
}

/** The y axis has its name turned to read upwards, so the same arrows serve both. */
function axis(field: Field, range: Range): object {
  const name = format.shortened(format.withUnit(field), 40);
  const directed = field.goal === "min" ? `← better    ${name}` : `${name}    better →`;
  const { axis, label } = scale(field, range);
  return { ...axisStyle(field.goal ? directed : name, label), ...axis };
}

function swatch(className: string, background: string): HTMLElement {
  const node = element("i", className);
  node.style.background = background;
  return node;
}
