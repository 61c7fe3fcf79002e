import type { Health, Overview, Results } from "./data";
import { element, emptyState, fill } from "./dom";
import { drawOverview } from "./overview";
import { type Session, SessionPage } from "./session";
import { route, type Shell } from "./shell";
import { NotFound, Resource, rememberToken, Unauthorised } from "./source";

const POLL_MILLISECONDS = 1500;

/** What the address names: the list of sessions, or one of them. */
interface Screen {
  readonly node: HTMLElement;
  /** Returns whether the server has more to tell at once. */
  fetch(): Promise<boolean>;
  draw(): void;
  dispose(): void;
}

function overviewScreen(): Screen {
  const resource = new Resource<Overview>("api/sessions");
  const node = element("div", "stack");
  let overview: Overview | undefined;
  return {
    node,
    async fetch() {
      overview = await resource.fetch();
      return false;
    },
    draw: () => overview && drawOverview(node, overview),
    dispose() {},
  };
}

function sessionScreen(name: string): Screen {
  const query = `?session=${encodeURIComponent(name)}`;
  const health = new Resource<Health>(`api/health${query}`);
  const results = new Resource<Results>(`api/results${query}`);
  const node = element("div", {}, emptyState("Loading…"));
  let session: Session | undefined;
  let page: SessionPage | undefined;
  return {
    node,
    async fetch() {
      const fresh = { health: await health.fetch(), results: await results.fetch() };
      // A session may have been deleted, and another made under its name.
      if (fresh.health.summary.uid !== session?.health.summary.uid) {
        page?.dispose();
        page = new SessionPage(fresh);
        fill(node, page.node);
      }
      const advanced = fresh.health !== session?.health;
      session = fresh;
      return advanced && fresh.health.read < 1;
    },
    draw: () => session && page?.draw(session, route().tab),
    dispose: () => page?.dispose(),
  };
}

/** The page as a server gives it: it follows the address, and polls. */
export class LiveApp {
  private screen = overviewScreen();
  private sessionName = "";
  private timer = 0;
  private pointerDown = false;

  constructor(private readonly shell: Shell) {
    const notePointer = (event: PointerEvent) => {
      this.pointerDown = event.buttons !== 0;
    };
    for (const type of ["pointerdown", "pointermove", "pointerup", "pointercancel"] as const) {
      addEventListener(type, notePointer, true);
    }
    document.addEventListener("visibilitychange", () => this.pollIn(0));
    this.pollIn(0);
  }

  /** After a change of address or theme. */
  draw(): void {
    const name = route().session;
    if (name !== this.sessionName) {
      this.screen.dispose();
      this.screen = name ? sessionScreen(name) : overviewScreen();
      this.sessionName = name;
      this.shell.show(this.screen.node, name);
      this.pollIn(0);
    }
    this.screen.draw();
  }

  private pollIn(milliseconds: number): void {
    clearTimeout(this.timer);
    if (!document.hidden) this.timer = setTimeout(() => this.poll(), milliseconds);
  }

  private async poll(): Promise<void> {
    const { screen, shell } = this;
    const outcome = await screen.fetch().catch((error: Error) => error);
    if (screen !== this.screen) return;
    if (outcome instanceof Unauthorised) {
      shell.setStatus("Signed out");
      shell.show(this.signIn(outcome.message), this.sessionName);
      return;
    }
    if (outcome instanceof NotFound) {
      const link = element("a", { href: "#/" }, "See all sessions");
      shell.show(emptyState(outcome.message, link), this.sessionName);
    } else if (outcome instanceof Error) {
      // A TypeError is how fetch reports that there was no answer at all.
      const cause = outcome instanceof TypeError ? "The server does not answer" : outcome.message;
      shell.setStatus(`${cause}; retrying`, "offline");
    } else {
      shell.setStatus("Live", "live");
      shell.show(screen.node, this.sessionName);
      // Redrawing would end a drag.
      if (!this.pointerDown) screen.draw();
    }
    this.pollIn(outcome === true ? 100 : POLL_MILLISECONDS);
  }

  private signIn(refusal: string): HTMLElement {
    const token = element("input", {
      type: "password",
      ariaLabel: "Token",
      required: true,
      pattern: "[ -~]+",
    });
    const onsubmit = (event: Event) => {
      event.preventDefault();
      rememberToken(token.value.trim());
      this.pollIn(0);
    };
    return element(
      "form",
      { className: "card sign-in", onsubmit },
      element("h1", {}, "This server needs a token"),
      element("p", "muted", "A read-only one is enough. It is kept until you close this tab."),
      token,
      element("button", "primary", "Sign in"),
      refusal && element("p", { className: "bad", role: "alert" }, refusal),
    );
  }
}
