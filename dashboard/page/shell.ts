import { button, element, fill } from "./dom";

/** Addresses end in #/SESSION/TAB. */
export function route(): { session: string; tab: string } {
  const [, session = "", tab = ""] = location.hash.split("/");
  try {
    return { session: decodeURIComponent(session), tab };
  } catch {
    return { session, tab };
  }
}

/** The bar at the top of the page, and the place under it. */
export class Shell {
  private readonly trail = element("nav", "trail");
  private readonly status = element("span", { className: "status", role: "status" });
  private readonly main = element("main");

  constructor(
    private readonly live: boolean,
    toggleTheme: () => void,
  ) {
    const theme = button("", toggleTheme, "theme");
    theme.ariaLabel = theme.title = "Change between light and dark";
    const bar = element("header", "bar", element("div", {}, this.trail, this.status, theme));
    fill(document.body, bar, this.main);
  }

  show(node: HTMLElement, name: string): void {
    if (node.parentNode === this.main) return;
    const brand = this.live ? element("a", { href: "#/" }) : element("span");
    brand.className = "brand";
    fill(brand, element("i"), "Paretod");
    fill(this.trail, brand, name && element("span", "here", name));
    fill(this.main, node);
    document.title = name ? `${name} · Paretod` : "Paretod";
  }

  setStatus(text: string, className = ""): void {
    this.status.className = `status ${className}`;
    if (this.status.textContent !== text) this.status.textContent = text;
  }
}
