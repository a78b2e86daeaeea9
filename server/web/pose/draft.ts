// The spec that is being posed. The form and the sketch both edit it, by JSON pointers.
import type { Json, Rule, Spec } from "../api/types";
import { PLACED } from "./structure";

const MOST_UNDOS = 100;

function keysOf(pointer: string): string[] {
  return pointer
    .split("/")
    .slice(1)
    .map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
}

/** A copy with one value changed. Undefined removes it. */
function changed(node: Json, [key, ...rest]: string[], value: Json): Json {
  if (key === undefined) return value;
  if (Array.isArray(node))
    return node
      .map((item, i) => (i === Number(key) ? changed(item, rest, value) : item))
      .filter((item) => item !== undefined);
  const object = typeof node === "object" && node ? node : {};
  const entries = Object.entries({ ...object, [key]: changed(object[key], rest, value) });
  return Object.fromEntries(entries.filter(([, item]) => item !== undefined));
}

/** While the user types, the form must stay as it is. */
export type Edit = "typed" | "chosen";

export class Draft {
  spec: Spec = {};
  private readonly earlier: Spec[] = [];
  private readonly listeners: ((edit: Edit) => void)[] = [];

  onChange(listener: (edit: Edit) => void): void {
    this.listeners.push(listener);
  }

  get(pointer: string): Json {
    return keysOf(pointer).reduce<Json>(
      (node, key) =>
        typeof node === "object" && node ? (node as Record<string, Json>)[key] : undefined,
      this.spec,
    );
  }

  /** Sets the value at each pointer. */
  set(changes: Record<string, Json>, edit: Edit = "chosen"): void {
    if (edit === "chosen" && this.earlier.push(this.spec) > MOST_UNDOS) this.earlier.shift();
    for (const [pointer, value] of Object.entries(changes))
      this.spec = changed(this.spec, keysOf(pointer), value) as Spec;
    for (const listener of this.listeners) listener(edit);
  }

  append(pointer: string, item: Json): void {
    this.set({ [pointer]: [...((this.get(pointer) ?? []) as Json[]), item] });
  }

  load(spec: Spec): void {
    this.set({ "": spec });
    this.earlier.length = 0;
  }

  undo(): void {
    this.spec = this.earlier.pop() ?? this.spec;
    for (const listener of this.listeners) listener("chosen");
  }

  /** The boundary as a list, whichever way it is given. */
  rules(): Rule[] {
    const { boundary = "clamped" } = this.spec;
    return typeof boundary === "string" ? [{ type: boundary }] : boundary;
  }

  /** What was placed on the old domain goes with it. */
  setDomain(domain: Spec["domain"]): void {
    const everywhere = this.rules().findLast(
      (rule) => rule.where === undefined && rule.name === undefined && rule.on === undefined,
    );
    const { point_loads, line_loads, patch_loads, exact, foundation, f } = this.spec;
    const falls = everywhere?.type === "free" && foundation === undefined;
    this.set({
      ...Object.fromEntries(Object.keys(PLACED).map((key) => [`/${key}`, undefined])),
      "/domain": domain,
      "/boundary": falls ? undefined : this.spec.boundary && everywhere?.type,
      "/point_loads": undefined,
      "/probes": undefined,
      "/sections": undefined,
      "/exact": undefined,
      "/mesh": undefined,
      "/f": f ?? (point_loads || line_loads || patch_loads || exact ? 1 : undefined),
    });
  }
}
