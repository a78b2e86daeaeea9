import { h } from "./dom";

/** A formula, typeset once KaTeX has arrived. The TeX is never a user's. */
export function maths(tex: string): HTMLElement {
  const element = h("span", { class: "maths" });
  import("katex").then(
    (katex) => katex.default.render(tex, element),
    () => (element.textContent = tex),
  );
  return element;
}
