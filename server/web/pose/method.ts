// The form's sections that say how the plate is solved.
import type { Method, Spec } from "../api/types";
import { checkbox, type Child } from "../dom";
import { domainKind } from "../format";
import { NUMBER_LIST, row, type Controls } from "./controls";
import { equationIn } from "./equations";
import { isMeshed } from "./shapes";

export function methodSection(c: Controls, methods: Method[]): Child {
  const { method: name = "c0ip", sigma, force = false } = c.draft.spec;
  const [least, most] = methods.find((method) => method.name === name)?.degrees ?? [0, 0];
  const change = (method: string): void =>
    c.draft.set({
      "/method": method,
      ...Object.fromEntries(
        ["/degree", "/force", "/solver", "/report", "/mesh/shape"].map((pointer) => [
          pointer,
          undefined,
        ]),
      ),
      ...(methods.find(({ name }) => name === method)!.shapes.includes("triangle") ||
      c.draft.get("/adapt/theta") === undefined
        ? {}
        : { "/adapt/theta": 1 }),
    });
  const mixed = name === "ciarlet-raviart";
  return [
    !equationIn(c.draft.spec).support &&
      c.choice(
        "Method",
        "/method",
        methods.map(({ name, title }) => [name, title]),
        name,
        change,
      ),
    row(
      least < most &&
        c.text(`Degree, ${least} to ${most}`, "/degree", {
          placeholder: mixed || !c.draft.spec.domain ? "2" : "3",
        }),
      name === "c0ip" &&
        (sigma === undefined
          ? c.text("Penalty factor a", "/a", { placeholder: "2" })
          : c.text("Fixed penalty σ", "/sigma")),
    ),
    mixed &&
      checkbox(
        "Solve even where it is known to be wrong",
        force,
        (on) => c.draft.set({ "/force": on }),
        "force",
      ),
  ];
}

function refinement(spec: Spec): string {
  const { adapt, mesh = {} } = spec;
  const fixed =
    equationIn(spec).support !== undefined ||
    (mesh.cells ?? mesh.size ?? mesh.refine) !== undefined ||
    isMeshed(domainKind(spec));
  if (!(adapt ?? !fixed)) return "none";
  return typeof adapt === "object" && adapt.theta === 1 ? "uniform" : "adaptive";
}

export function meshSection(c: Controls): Child {
  const kind = domainKind(c.draft.spec);
  const mode = refinement(c.draft.spec);
  const options = [
    ["adaptive", "Adaptive: where the error is"],
    ["uniform", "Uniform: a convergence study"],
    ["none", "None: one mesh"],
  ] as const;
  const change = (value: string): void =>
    c.draft.set({
      "/adapt": value === "none" ? false : value === "uniform" ? { theta: 1 } : {},
      "/mesh": undefined,
    });
  const hasCells =
    ["", "unit-square", "rectangle", "unit-cube", "box"].includes(kind) &&
    c.draft.get("/mesh/size") === undefined;
  return [
    c.choice(
      "Refinement",
      "/adapt",
      options.slice(equationIn(c.draft.spec).support ? 1 : 0),
      mode,
      change,
    ),
    mode === "none"
      ? row(
          hasCells
            ? c.text("Cells along a side", "/mesh/cells", {
                ...NUMBER_LIST,
                placeholder: "automatic",
              })
            : c.text("Edge length", "/mesh/size", { placeholder: "automatic" }),
          c.text("Then cut into four", "/mesh/refine", { placeholder: "0 times" }),
        )
      : row(
          c.text("Most unknowns", "/adapt/max_dofs", { placeholder: "20000" }),
          !equationIn(c.draft.spec).support &&
            c.text("Stop at relative bound", "/adapt/tolerance", { placeholder: "such as 0.01" }),
        ),
    mode === "adaptive" &&
      c.text("Share of the error to refine, θ", "/adapt/theta", { placeholder: "0.5" }),
  ];
}
