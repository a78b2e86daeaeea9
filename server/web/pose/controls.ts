// Inputs that are bound to a place in the draft, and the errors that appear at them.
import type { Json, Problem } from "../api/types";
import { button, h, select, type Child } from "../dom";
import type { Draft } from "./draft";

export interface TextOptions {
  id?: string;
  placeholder?: string;
  list?: string;
  /** Reads what is typed; by default a number if it is one, and nothing if it is empty. */
  parse?: (text: string) => Json;
  print?: (value: Json) => string;
}

/** The server reads any other text as a formula, and says what is wrong with it. */
export function numberOrText(text: string): Json {
  const isNumber =
    /^\s*-?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?\s*$/i.test(text) && Number.isFinite(Number(text));
  return isNumber ? Number(text) : text;
}

/** One number, or several with commas, spaces or × between. */
export const NUMBER_LIST: TextOptions = {
  parse: (text) => {
    const numbers = text
      .split(/[\s,;×]+/)
      .filter(Boolean)
      .map(numberOrText);
    return numbers.length > 1 ? numbers : numbers[0];
  },
  print: (numbers) => ([numbers ?? []].flat() as number[]).join(", "),
};

/** A list or an object in JSON, or else a formula. */
export const ANY_VALUE: TextOptions = {
  parse: (text) => {
    try {
      return JSON.parse(text) as Json;
    } catch {
      return text.trim() ? numberOrText(text) : undefined;
    }
  },
};

export function fileButton(label: string, accept: string, use: (file: File) => void): Child {
  const input = h("input", { type: "file", accept, hidden: true });
  input.onchange = () => input.files?.[0] && use(input.files[0]);
  return [button(label, () => input.click(), { id: `open-${label}` }), input];
}

function printed(value: Json): string {
  if (typeof value === "number" && Math.abs(value) >= 1e7)
    return value.toExponential().replace("+", "");
  return value === undefined || value === null
    ? ""
    : typeof value === "string"
      ? value
      : JSON.stringify(value);
}

function labelled(label: Child, pointer: string, control: HTMLElement): HTMLElement {
  return h(
    "div",
    { class: "field", "data-pointer": pointer },
    h("label", { for: control.id }, label),
    control,
  );
}

export class Controls {
  constructor(readonly draft: Draft) {}

  text(
    label: Child,
    pointer: string,
    options: TextOptions = {},
    tag: "input" | "textarea" = "input",
  ): HTMLElement {
    const { id = `at${pointer}`, placeholder, list, print = printed } = options;
    const parse = options.parse ?? ((text) => (text.trim() ? numberOrText(text) : undefined));
    const input = h(tag, {
      id,
      placeholder,
      list,
      autocomplete: "off",
      autocapitalize: "off",
      spellcheck: "false",
    });
    input.value = print(this.draft.get(pointer));
    input.oninput = () => this.draft.set({ [pointer]: parse(input.value) }, "typed");
    return labelled(label, pointer, input);
  }

  /** The entries of a list, side by side. An empty one stays, for the server to ask for. */
  entries(pointer: string, labels: string[]): HTMLElement[] {
    return labels.map((label, i) => this.text(label, `${pointer}/${i}`, { parse: numberOrText }));
  }

  /** A point on each line. */
  points(label: string, pointer: string): HTMLElement {
    const parse = (text: string): Json =>
      text
        .split("\n")
        .filter((line) => line.trim())
        .map((line) =>
          line
            .trim()
            .split(/\s*[,;\s]\s*/)
            .map(numberOrText),
        );
    const print = (points: Json): string =>
      (points as number[][]).map((point) => point.join(", ")).join("\n");
    return this.text(label, pointer, { parse, print }, "textarea");
  }

  choice(
    label: string,
    pointer: string,
    options: Iterable<readonly [string, string]>,
    chosen: string,
    change?: (value: string) => void,
  ): HTMLElement {
    const set = change ?? ((value) => this.draft.set({ [pointer]: value }));
    return labelled(label, pointer, select(options, chosen, set, { id: `at${pointer}` }));
  }

  /** A row for a list's item, with a button that removes it. */
  item(name: string, pointer: string, ...fields: Child[]): HTMLElement {
    const remove = button("×", () => this.draft.set({ [pointer]: undefined }), {
      class: "quiet remove",
      "aria-label": `Remove ${name}`,
    });
    return h(
      "div",
      { class: "row", role: "group", "aria-label": name, "data-pointer": pointer },
      fields,
      remove,
    );
  }
}

export function row(...fields: Child[]): HTMLElement {
  return h("div", { class: "row" }, fields);
}

export function clearProblem(form: HTMLElement): void {
  form.querySelector("#problem")?.remove();
  for (const input of form.querySelectorAll("[aria-invalid]")) {
    input.removeAttribute("aria-invalid");
    input.removeAttribute("aria-describedby");
  }
}

/** Puts the problem under the control that is nearest to its pointer. False if there is none. */
export function showProblem(
  form: HTMLElement,
  { pointer, detail }: Problem,
  focus: boolean,
): boolean {
  clearProblem(form);
  if (!pointer) return false;
  const within = (inner: string, outer: string): boolean => `${inner}/`.startsWith(`${outer}/`);
  const places = [...form.querySelectorAll<HTMLElement>("[data-pointer]")];
  const around = places.filter((place) => within(pointer, place.dataset.pointer!));
  const place =
    around.sort((a, b) => a.dataset.pointer!.length - b.dataset.pointer!.length).pop() ??
    places.find((place) => within(place.dataset.pointer!, pointer));
  if (!place) return false;
  const message = h("p", { id: "problem", class: "error", role: "alert" }, detail);
  (place.closest(".row") ?? place).after(message);
  place.closest("details")?.setAttribute("open", "");
  const input = place.querySelector<HTMLElement>("input, textarea, select");
  input?.setAttribute("aria-invalid", "true");
  input?.setAttribute("aria-describedby", message.id);
  if (focus) {
    input?.focus({ preventScroll: true });
    message.scrollIntoView({ block: "center" });
    const column = Number(/column (\d+)/.exec(detail)?.[1]);
    if (column && input instanceof HTMLInputElement) input.setSelectionRange(column - 1, column);
  }
  return true;
}
