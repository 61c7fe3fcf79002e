import { KINDS, type Kind } from "../data";
import { button, element, fill } from "../dom";
import * as format from "../format";
import { tidied } from "./axes";
import { fieldMenu } from "./field_menu";
import { extent, type Field, type Range, type Selection } from "./selection";

/** Which kinds of design are shown, and the selected ranges as numbers that can be typed over. */
export class Filters {
  private readonly kinds = KINDS.map((kind) => this.kindToggle(kind));
  private readonly ranges = element("div", "ranges");
  private drawnRanges: Range[] = [];
  readonly node: HTMLElement;

  constructor(private readonly selection: Selection) {
    const add = (field?: Field) => {
      (menu.lastChild as HTMLSelectElement).selectedIndex = 0;
      const rows = selection.results.rows;
      if (field)
        selection.limit([field, selection.ranges.get(field) ?? around(field, extent(field, rows))]);
    };
    const menu = fieldMenu("limit", selection, undefined, add, "choose…");
    this.node = element("div", "filters", ...this.kinds.map(({ node }) => node), menu, this.ranges);
  }

  draw(): void {
    const { selection } = this;
    for (const { kind, box, tally } of this.kinds) {
      box.checked = selection.shows(kind);
      fill(tally, format.count(selection.results.counts[kind]));
    }
    // Redrawing the same ranges would wipe what the user is typing.
    const ranges = [...selection.ranges.values()];
    const drawn = this.drawnRanges;
    if (ranges.length === drawn.length && ranges.every((range, i) => range === drawn[i])) return;
    this.drawnRanges = ranges;
    const clear = () => selection.limit(...[...selection.ranges.keys()].map((f): [Field] => [f]));
    fill(
      this.ranges,
      ...[...selection.ranges].map(([field, range]) => this.chip(field, range)),
      ranges.length > 1 && button("Clear all", clear),
    );
  }

  private kindToggle(kind: Kind) {
    const onchange = () => this.selection.show(kind, box.checked);
    const box = element("input", { type: "checkbox", onchange });
    const tally = element("span", "muted");
    const node = element("label", "check", box, element("i", `kind ${kind}`), kind, tally);
    return { kind, box, tally, node };
  }

  private chip(field: Field, range: Range): HTMLElement {
    const end = (side: 0 | 1) => {
      const ariaLabel = `${side ? "highest" : "lowest"} ${field.name}`;
      const input = element("input", { value: String(range[side]), ariaLabel, size: 7 });
      input.onchange = () => {
        const text = input.value.trim().replace(",", ".");
        const value = text ? Number(text) : (side ? 1 : -1) * Infinity;
        input.ariaInvalid = String(Number.isNaN(value));
        if (Number.isNaN(value)) return;
        range[side] = value;
        this.selection.limit([field, range]);
      };
      return input;
    };
    const remove = button("×", () => this.selection.limit([field]));
    remove.ariaLabel = `Clear the limits on ${field.name}`;
    const levels = field.labels?.slice(Math.max(range[0], 0), range[1] + 1).join(", ");
    const ends =
      levels === undefined
        ? [end(0), "to", end(1), field.unit]
        : [format.shortened(levels || "none", 50)];
    return element("span", "chip", element("strong", {}, field.name), ...ends, remove);
  }
}

/** Round numbers that leave out nothing of an extent. */
function around(field: Field, [low, high]: Range): Range {
  if (field.whole || field.labels || low === high) return [low, high];
  const margin = (high - low) / 100;
  return tidied(field, [low - margin, high + margin]);
}
