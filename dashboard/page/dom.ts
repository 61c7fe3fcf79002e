// All text reaches the page through these functions, as text nodes, so none is ever read as markup.

export type Child = Node | string | false | null | undefined;
type Tags = HTMLElementTagNameMap;

export function element<Tag extends keyof Tags>(
  tag: Tag,
  properties: Partial<Tags[Tag]> | string = {},
  ...children: Child[]
): Tags[Tag] {
  const node = document.createElement(tag);
  Object.assign(node, typeof properties === "string" ? { className: properties } : properties);
  fill(node, ...children);
  return node;
}

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...children.filter((child): child is Node | string => Boolean(child)));
}

/** Like `fill`, but keeps the nodes that are there, and any text selected in them, if they match. */
export function refill(parent: Element, ...children: Child[]): void {
  const fresh = parent.cloneNode() as Element;
  fill(fresh, ...children);
  if (!fresh.isEqualNode(parent)) parent.replaceChildren(...fresh.childNodes);
}

export function button(label: string, onclick: () => void, className = ""): HTMLButtonElement {
  return element("button", { type: "button", className, onclick }, label);
}

export function card(title: Child, controls: Child[], ...body: Child[]): HTMLElement {
  const header = element("header", {}, element("h2", {}, title), ...controls);
  return element("section", "card", header, ...body);
}

/** Buttons of which one is pressed, at first the first. */
export function switcher<Label extends string>(
  labels: readonly Label[],
  onchange: (label: Label) => void,
): HTMLElement {
  const buttons = labels.map((label) =>
    button(label, () => {
      press(label);
      onchange(label);
    }),
  );
  const press = (label?: Label) => {
    for (const each of buttons) each.ariaPressed = String(each.textContent === label);
  };
  press(labels[0]);
  return element("div", { className: "switcher", role: "group" }, ...buttons);
}

export function meter(share: number, className = ""): HTMLElement {
  const bar = element("i");
  bar.style.width = `${(100 * Math.min(Math.max(share, 0), 1)).toFixed(1)}%`;
  return element("span", `meter ${className}`, bar);
}

export function emptyState(title: string, ...advice: Child[]): HTMLElement {
  return element("div", "empty", element("strong", {}, title), element("p", {}, ...advice));
}

export function table(headings: string[], rows: Child[][]): HTMLElement {
  const line = (tag: "th" | "td", cells: Child[]) =>
    element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const head = element("thead", {}, line("th", headings));
  const body = element("tbody", {}, ...rows.map((row) => line("td", row)));
  return element("table", {}, head, body);
}
