import { KINDS, type Summary } from "../data";
import { type Child, element, emptyState, refill } from "../dom";
import * as format from "../format";
import type { Session, Tab } from "../session";
import { colour } from "../theme";
import { Details } from "./details";
import { Filters } from "./filters";
import { Parallel } from "./parallel";
import { Scatter } from "./scatter";
import { Selection } from "./selection";
import { DesignTable } from "./table";

/** Choosing a design: linked views of one selection. */
export class FrontTab implements Tab {
  private readonly selection: Selection;
  private readonly views: { draw(): void; dispose?(): void }[];
  private readonly empty = element("div", "card");
  private readonly thinning = element("div");
  private readonly content: HTMLElement;
  private drawnColour = "";
  readonly node: HTMLElement;

  constructor(private session: Session) {
    const selection = new Selection(session.results, () => this.drawViews());
    const filters = new Filters(selection);
    const scatter = new Scatter(selection);
    const details = new Details(selection);
    const parallel = new Parallel(selection);
    const table = new DesignTable(selection, session.health.summary.name);
    const top = element("div", "with-aside", scatter.node, details.node);
    this.selection = selection;
    this.views = [filters, scatter, details, parallel, table];
    this.content = element(
      "div",
      "stack",
      filters.node,
      this.thinning,
      top,
      parallel.node,
      table.node,
    );
    this.node = element("div", {}, this.empty, this.content);
  }

  draw(session: Session): void {
    this.session = session;
    this.content.hidden = session.results.rows.length === 0;
    this.empty.hidden = !this.content.hidden;
    refill(this.empty, whyEmpty(session.health.summary));
    if (session.results === this.selection.results && colour("text") === this.drawnColour) return;
    this.drawnColour = colour("text");
    this.selection.update(session.results);
    if (!this.content.hidden) this.drawViews();
  }

  dispose(): void {
    for (const view of this.views) view.dispose?.();
  }

  private drawViews(): void {
    const notice = this.thinningNotice();
    this.thinning.hidden = !notice;
    refill(this.thinning, notice);
    for (const view of this.views) view.draw();
  }

  private thinningNotice(): Child {
    const { selection } = this;
    const thinned = KINDS.filter((kind) => selection.shows(kind)).flatMap((kind) => {
      const [here, all] = [selection.ofKind(kind).length, selection.results.counts[kind]];
      return here < all ? [`${format.count(here)} of ${format.count(all)} ${kind} designs`] : [];
    });
    if (thinned.length === 0) return false;
    const { name } = this.session.health.summary;
    return element(
      "p",
      "notice",
      `Thinned: the charts, the table and the download hold ${thinned.join(" and ")}. `,
      element("code", {}, `pareto front ${name}`),
      " and ",
      element("code", {}, "pareto history"),
      " give them all.",
    );
  }
}

function whyEmpty({ name, evaluations, failed, pending }: Summary): HTMLElement {
  if (failed > 0 && failed === evaluations) {
    const link = element("a", { href: `#/${encodeURIComponent(name)}/health` }, "Health");
    const title =
      failed === 1
        ? "The only evaluation failed"
        : `All ${format.count(failed)} evaluations failed`;
    return emptyState(title, "So there is no front. ", link, " gives the reasons and the hosts.");
  }
  const underWay = pending > 0 && `Under way: ${format.counted(pending, "candidate")}. `;
  return emptyState("No results yet", underWay, "The front appears with the first one.");
}
