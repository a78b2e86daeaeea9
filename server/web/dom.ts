// Builds elements. A string child is always text, never markup.

export type Child = Node | string | false | null | undefined | Child[];
type Attributes = Record<
  string,
  string | number | boolean | undefined | ((event: never) => unknown)
>;

function nodes(children: Child[]): (Node | string)[] {
  return children.flatMap((child) => (Array.isArray(child) ? nodes(child) : child ? [child] : []));
}

export function fill<E extends Element>(element: E, ...children: Child[]): E {
  const fragment = document.createDocumentFragment();
  for (const node of nodes(children)) fragment.append(node);
  element.replaceChildren(fragment);
  return element;
}

/** As fill, and the focus goes to the new element that has the focused one's id. */
export function refill(element: Element, ...children: Child[]): void {
  const focused = element.contains(document.activeElement) && document.activeElement?.id;
  fill(element, children);
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

function dress<E extends Element>(element: E, attributes: Attributes, children: Child[]): E {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function")
      element.addEventListener(name.slice(2), value as EventListener);
    else if (value !== undefined && value !== false)
      element.setAttribute(name, value === true ? "" : String(value));
  }
  return fill(element, children);
}

export function h<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  return dress(document.createElement(tag), attributes, children);
}

export function svg<K extends keyof SVGElementTagNameMap>(
  tag: K,
  attributes: Attributes = {},
  ...children: Child[]
): SVGElementTagNameMap[K] {
  return dress(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function button(
  label: Child,
  onclick: () => unknown,
  attributes: Attributes = {},
): HTMLButtonElement {
  return h("button", { type: "button", onclick, ...attributes }, label);
}

export function checkbox(
  label: Child,
  checked: boolean,
  change: (checked: boolean) => void,
  id?: string,
): HTMLElement {
  const input: HTMLInputElement = h("input", {
    type: "checkbox",
    checked,
    id,
    onchange: () => change(input.checked),
  });
  return h("label", { class: "check" }, input, label);
}

/** `options` maps each value to its label. */
export function select(
  options: Iterable<readonly [string, string]>,
  chosen: string,
  change: (value: string) => void,
  attributes: Attributes = {},
): HTMLSelectElement {
  const items = [...options].map(([value, label]) =>
    h("option", { value, selected: value === chosen }, label),
  );
  const element: HTMLSelectElement = h(
    "select",
    { onchange: () => change(element.value), ...attributes },
    items,
  );
  return element;
}

export function table(headings: Child[], rows: Child[][], kind = "figures"): HTMLElement {
  const head = h(
    "tr",
    {},
    headings.map((heading) => h("th", { scope: "col" }, heading)),
  );
  const body = rows.map((row) =>
    h(
      "tr",
      {},
      row.map((cell) => h("td", {}, cell)),
    ),
  );
  return h(
    "div",
    { class: "scroller", tabindex: 0 },
    h("table", { class: kind }, h("thead", {}, head), h("tbody", {}, body)),
  );
}

export function complaint(error: unknown): HTMLElement {
  return h(
    "p",
    { class: "error", role: "alert" },
    error instanceof Error ? error.message : String(error),
  );
}

export function save(name: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** The step of each arrow key, with y upward. */
export const ARROWS: Partial<Record<string, [number, number]>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};
