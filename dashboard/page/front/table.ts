import type { Row } from "../data";
import { button, card, element, fill } from "../dom";
import * as format from "../format";
import { downloadCsv } from "./csv";
import { type Field, ID, MOST_COLUMNS, type Selection, VIOLATION } from "./selection";

const ROWS_AT_A_TIME = 200;

/** The selected designs, in any column's order. */
export class DesignTable {
  private order: { field: Field; descending: boolean } | undefined;
  private rowLimit = ROWS_AT_A_TIME;
  private readonly heading = element("span");
  private readonly table = element("table", "designs");
  private readonly download: HTMLButtonElement;
  private readonly more = button(
    "Show more",
    () => {
      this.rowLimit += ROWS_AT_A_TIME;
      this.draw();
    },
    "more",
  );
  readonly node: HTMLElement;

  constructor(
    private readonly selection: Selection,
    sessionName: string,
  ) {
    const save = () => downloadCsv(`${sessionName}.csv`, selection.fields, this.sorted());
    this.download = button("Download CSV", save, "primary");
    this.node = card(
      this.heading,
      [this.download],
      element("div", "scroll", this.table, this.more),
    );
  }

  draw(): void {
    const { selection } = this;
    const rows = this.sorted();
    const fields = [
      ID,
      ...(rows.some((row) => row.kind === "infeasible") ? [VIOLATION] : []),
      ...selection.objectives,
      ...selection.withRole("constraint").slice(0, MOST_COLUMNS),
      ...selection.withRole("variable").slice(0, MOST_COLUMNS),
    ];
    const all = format.counted(selection.shown().length, "design");
    fill(this.heading, selection.ranges.size > 0 ? `${format.count(rows.length)} of ${all}` : all);
    fill(
      this.table,
      element("thead", {}, element("tr", {}, ...fields.map((field) => this.header(field)))),
      element("tbody", {}, ...rows.slice(0, this.rowLimit).map((row) => this.line(fields, row))),
    );
    this.more.hidden = rows.length <= this.rowLimit;
    this.download.disabled = rows.length === 0;
  }

  /** Until the user sorts, the best comes first. */
  private currentOrder(): { field: Field; descending: boolean } {
    const { objectives, results } = this.selection;
    const field = results.counts.front === 0 ? VIOLATION : (objectives[0] ?? ID);
    return this.order ?? { field, descending: field.goal === "max" };
  }

  private sorted(): Row[] {
    const { field, descending } = this.currentOrder();
    const sign = descending ? -1 : 1;
    return this.selection
      .selected()
      .sort((a, b) => sign * (field.of(a) - field.of(b)) || a.id - b.id);
  }

  private header(field: Field): HTMLElement {
    const order = this.currentOrder();
    const sorted = order.field === field;
    const sort = button(field.name, () => {
      this.order = { field, descending: sorted ? !order.descending : field.goal === "max" };
      this.draw();
    });
    const ariaSort = sorted ? (order.descending ? "descending" : "ascending") : null;
    const caption = element("small", {}, format.caption(field) || "\u00a0");
    return element("th", { className: field.role, ariaSort }, sort, caption);
  }

  private line(fields: Field[], row: Row): HTMLElement {
    const { selection } = this;
    const choose = () => selection.choose(row);
    const id = element(
      "td",
      {},
      element("i", `kind ${row.kind}`),
      element("button", {}, String(row.id)),
    );
    const cells = fields
      .slice(1)
      .map((field) => element("td", {}, format.cell(field, field.of(row))));
    const className = selection.chosen?.id === row.id ? "chosen" : "";
    return element("tr", { className, title: row.kind, onclick: choose }, id, ...cells);
  }
}
