// The draft as a link, as JSON and as a command.
import { currentToken } from "../api/token";
import type { Spec } from "../api/types";
import { button, h, save, type Child } from "../dom";
import type { Choice } from "../see/stage";
import { fromBase64, toBase64 } from "./upload";

export const LINK_PREFIX = "#state=";
const LONGEST_LINK = 1_000_000; // browsers take about twice this
const LONGEST_COMMAND = 50_000;
const LARGEST_STATE = 32 << 20;

export interface State {
  spec: Spec;
  choice?: Partial<Choice>;
}

/** A URL's fragment, which stays in the browser; undefined if it would be too long. */
export async function encodeState(state: State): Promise<string | undefined> {
  const packed = new Blob([JSON.stringify(state)])
    .stream()
    .pipeThrough(new CompressionStream("deflate"));
  const text = toBase64(new Uint8Array(await new Response(packed).arrayBuffer()));
  return text.length > LONGEST_LINK
    ? undefined
    : LINK_PREFIX + text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

export async function decodeState(fragment: string): Promise<State> {
  try {
    const bytes = fromBase64(
      fragment.slice(LINK_PREFIX.length).replaceAll("-", "+").replaceAll("_", "/"),
    );
    let size = 0;
    const limit = new TransformStream<Uint8Array, Uint8Array>({
      transform: (bytes, out) =>
        (size += bytes.length) > LARGEST_STATE ? out.error() : out.enqueue(bytes),
    });
    const packed = new Blob([bytes]).stream();
    return (await new Response(
      packed.pipeThrough(new DecompressionStream("deflate")).pipeThrough(limit),
    ).json()) as State;
  } catch (cause) {
    throw new Error("This link is damaged or cut short. Ask for the whole link again.", { cause });
  }
}

function shellQuoted(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

function copyable(label: string, text: string, rows: number, ...more: Child[]): HTMLElement {
  const area = h(
    "textarea",
    { id: `share-${label.split(" ")[0].toLowerCase()}`, readonly: true, rows },
    text,
  );
  const copy = button(
    "Copy",
    () => {
      area.select(); // a page on plain HTTP has no clipboard object
      copy.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
    },
    { "aria-label": `Copy: ${label}` },
  );
  return h(
    "div",
    { class: "field" },
    h("div", { class: "heading" }, h("label", { for: area.id }, label), more, copy),
    area,
  );
}

export async function openShareDialog(state: State): Promise<void> {
  const fragment = await encodeState(state);
  const json = JSON.stringify(state.spec);
  const lines = Object.entries(state.spec).map(
    ([key, value]) => `  ${JSON.stringify(key)}: ${JSON.stringify(value)}`,
  );
  const pretty = `{\n${lines.join(",\n")}\n}\n`;
  const isShort = json.length <= LONGEST_COMMAND;
  const header = currentToken() ? '-H "Authorization: Bearer $BIHARMD_TOKEN" ' : "";
  const command = `curl ${header}-d ${isShort ? shellQuoted(json) : "@spec.json"} ${shellQuoted(new URL("v1/solve", location.href).href)}`;
  const download = button("↓ spec.json", () =>
    save("spec.json", new Blob([pretty], { type: "application/json" })),
  );
  const dialog: HTMLDialogElement = h(
    "dialog",
    { "aria-label": "Share", onclose: () => dialog.remove() },
    h(
      "div",
      { class: "heading" },
      h("h2", {}, "Share this problem"),
      button("Close", () => dialog.close()),
    ),
    fragment
      ? copyable("Link", new URL(fragment, location.href).href, 2)
      : h("p", { class: "hint" }, "This spec is too large for a link. Send the file."),
    copyable("Command", command, 4),
    isShort ? copyable("Spec", pretty, 9, download) : download,
  );
  document.body.append(dialog);
  dialog.showModal();
}
