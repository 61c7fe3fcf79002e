import type { Health, Results } from "./data";
import { element, refill } from "./dom";
import * as format from "./format";
import { FrontTab } from "./front/tab";
import { HealthTab } from "./health";
import { ProgressTab } from "./progress";
import { badge, figures } from "./summary";

export interface Session {
  health: Health;
  results: Results;
}

export interface Tab {
  readonly node: HTMLElement;
  /** Called while the tab is showing, whenever the data or the theme has changed. */
  draw(session: Session): void;
  dispose(): void;
}

/** One session: its headline figures, and a tab for each view. */
export class SessionPage {
  private readonly head = element("div", "head");
  private readonly links = element("nav", "tabs");
  private readonly body = element("div");
  readonly node = element("div", "stack", this.head, this.links, this.body);
  private readonly tabs: Record<string, Tab>;

  constructor(session: Session) {
    const front = new FrontTab(session);
    this.tabs = { front, progress: new ProgressTab(), health: new HealthTab() };
    this.body.append(...Object.values(this.tabs).map((tab) => tab.node));
  }

  draw(session: Session, tabName: string): void {
    const { summary } = session.health;
    const shown = Object.hasOwn(this.tabs, tabName) ? tabName : "front";
    const subtitle = [summary.engine, summary.state === "finished" && summary.message];
    const title = element(
      "div",
      "title",
      element("h1", {}, summary.name),
      badge(summary),
      element("span", "muted", subtitle.filter(Boolean).join(" · ")),
    );
    refill(this.head, title, element("div", "card", figures(summary)), ...notices(session.health));
    refill(
      this.links,
      ...Object.keys(this.tabs).map((name) => {
        const href = `#/${encodeURIComponent(summary.name)}/${name}`;
        const label = name.replace(/^./, (initial) => initial.toUpperCase());
        return element("a", { href, ariaCurrent: name === shown ? "page" : null }, label);
      }),
    );
    for (const [name, tab] of Object.entries(this.tabs)) tab.node.hidden = name !== shown;
    this.tabs[shown]?.draw(session);
  }

  dispose(): void {
    for (const tab of Object.values(this.tabs)) tab.dispose();
  }
}

function notices({ summary, read }: Health): HTMLElement[] {
  const idle = summary.state === "running" && summary.evaluators === 0 && summary.rate === 0;
  const warnings = [summary.state === "paused" && summary.message];
  const remarks = [
    read < 1 && `Reading the history: ${format.percent(read)} so far.`,
    idle && "No evaluator is at work. Start some with `pareto work`.",
    ...summary.hints,
  ];
  const paragraphs = (texts: (string | false)[], className: string) =>
    texts.flatMap((text) => (text ? [element("p", className, ...withCode(text))] : []));
  return [...paragraphs(warnings, "notice warning"), ...paragraphs(remarks, "notice")];
}

/** The server's sentences put commands between backticks. */
function withCode(text: string): (Node | string)[] {
  return text.split(/`([^`]+)`/).map((part, i) => (i % 2 ? element("code", {}, part) : part));
}
