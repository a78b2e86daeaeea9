// The form's sections that say which plate it is.
import type { Formula, Json, Rule, Spec } from "../api/types";
import { button, h, type Child } from "../dom";
import { domainKind, equationOf } from "../format";
import { maths } from "../maths";
import { ANY_VALUE, NUMBER_LIST, fileButton, numberOrText, row, type Controls } from "./controls";
import { EQUATIONS, equationIn, type Equation } from "./equations";
import { SHAPES, asPolygon, isSolid, shapeTitle } from "./shapes";
import { SUPPORTS } from "./sketch";
import { STRUCTURE, partOf } from "./structure";
import { physicalCurves, pngCanvas } from "./upload";

const MOST_ROWS = 30;

/** Reads a file, and gives it to `use` in base64. */
export type Upload = (file: File, use: (base64: string) => void) => void;

// In SI units.
const MATERIALS: Record<string, Spec["plate"]> = {
  Steel: { E: 210e9, nu: 0.3, density: 7850 },
  Aluminium: { E: 70e9, nu: 0.33, density: 2700 },
  Concrete: { E: 30e9, nu: 0.2, density: 2400 },
  Glass: { E: 70e9, nu: 0.22, density: 2500 },
};

const PLATE_KEYS = {
  E: "E",
  D: "D",
  E1: "E₁",
  E2: "E₂",
  G12: "G₁₂",
  nu12: "ν₁₂",
  angle: "Angle",
  thickness: "Thickness",
  nu: "ν",
  density: "Density",
};

const RULE_KEYS = {
  on: "On",
  data: "Data g",
  deflection: "Deflection",
  slope: "Slope",
  load: "Load",
  moment: "Moment",
  stiffness: "Spring",
  rotational_stiffness: "Rotational spring",
};

/** Fields for those keys of an object that it has, or that are `offered`. */
function givenFields(
  c: Controls,
  pointer: string,
  labels: Record<string, string>,
  offered: string[] = [],
): HTMLElement[] {
  return Object.entries(labels)
    .filter(([key]) => offered.includes(key) || c.draft.get(`${pointer}/${key}`) !== undefined)
    .map(([key, label]) => c.text(label, `${pointer}/${key}`, ANY_VALUE));
}

function rowsOf(
  c: Controls,
  pointer: string,
  rowAt: (pointer: string, number: number) => Child,
): Child {
  const { length } = (c.draft.get(pointer) ?? []) as Json[];
  return [
    Array.from({ length: Math.min(length, MOST_ROWS) }, (_, i) => rowAt(`${pointer}/${i}`, i + 1)),
    length > MOST_ROWS &&
      h("p", { class: "hint", "data-pointer": pointer }, `And ${length - MOST_ROWS} more.`),
  ];
}

/** Formulas get a row each, and numbers share one. */
function keyFields(c: Controls, keys: Equation["keys"] = {}): Child {
  const field = ([key, [label, placeholder]]: [string, [string, string]]): HTMLElement =>
    c.text(label, `/equation/${key}`, {
      placeholder,
      ...(key.startsWith("epsilon") && NUMBER_LIST),
      ...(key === "thrust" && ANY_VALUE),
    });
  const isWide = ([key]: [string, unknown]): boolean =>
    /^(psi|initial|g|energy|mobility|thrust|epsilons?)$/.test(key);
  const entries = Object.entries(keys);
  return [
    entries.filter(isWide).map(field),
    row(entries.filter((entry) => !isWide(entry)).map(field)),
  ];
}

export function equationSection(c: Controls, upload: Upload): Child {
  const { tex, keys } = equationIn(c.draft.spec);
  const chosen = equationOf(c.draft.spec);
  const change = (type: string): void => {
    const { spec } = c.draft; // with what was typed since the form was built
    const { start = {}, support } = EQUATIONS[type];
    const { boundary, plate, method, degree, a, mesh } = spec;
    const ofPlate = { boundary, plate, ...partOf(spec, STRUCTURE), let: spec.let };
    const kept = support || equationIn(spec).support ? {} : { ...ofPlate, method, degree, a, mesh };
    const domain =
      spec.domain && !(support && isSolid(domainKind(spec))) ? spec.domain : "unit-square";
    const placed =
      type === "inpainting"
        ? {}
        : { domain, probes: domain === spec.domain ? spec.probes : undefined };
    c.draft.set({
      "": JSON.parse(
        JSON.stringify({ ...placed, ...kept, ...start, equation: { type, ...start.equation } }),
      ) as Json,
    });
  };
  const picture = (key: string, label: string): HTMLElement => {
    const pointer = `/equation/${key}`;
    const chooser = fileButton(label, "image/png", (file) =>
      upload(file, (base64) => c.draft.set({ [pointer]: base64 })),
    );
    return h(
      "div",
      { class: "field", "data-pointer": pointer },
      chooser,
      pngCanvas(c.draft.get(pointer), label),
    );
  };
  return [
    c.choice(
      "Equation",
      "/equation",
      Object.entries(EQUATIONS).map(([type, { title }]) => [type, title]),
      chosen,
      change,
    ),
    h("p", { class: "equation" }, maths(tex)),
    chosen === "inpainting" && [
      row(picture("image_base64", "Image…"), picture("mask_base64", "Mask…")),
      h(
        "p",
        { class: "hint" },
        "Two PNG files of one size. The mask is white where the image is damaged.",
      ),
    ],
    keyFields(c, keys),
  ];
}

export function domainSection(
  c: Controls,
  openMesh: (file: File) => void,
  draw: () => void,
): Child {
  const { draft } = c;
  const kind = domainKind(draft.spec);
  const pick = (name: string): void => {
    const polygon = name === "polygon" ? asPolygon(draft.spec.domain) : undefined;
    if (isSolid(name))
      draft.set({
        "/method": "ciarlet-raviart",
        "/degree": undefined,
        "/plate": undefined,
        "/boundary": "simply-supported",
      });
    draft.setDomain(polygon ?? SHAPES[name].start);
  };
  const paths = (key: string, title: string): Child =>
    rowsOf(c, `/domain/${key}`, (at, number) =>
      c.item(`${title} ${number}`, at, c.points(`${title} ${number}`, at)),
    );
  return [
    c.choice(
      "Shape",
      "/domain",
      [...new Set([...Object.keys(SHAPES), kind])].map((name) => [name, shapeTitle(name)]),
      kind,
      pick,
    ),
    row(c.entries(`/domain/${kind}`, SHAPES[kind]?.coordinates ?? [])),
    kind === "polygon" && [
      c.points("Corners: x, y on each line", "/domain/polygon"),
      paths("holes", "Hole"),
      paths("slits", "Slit"),
    ],
    row(button("Draw…", draw), fileButton("Open a Gmsh file…", ".msh", openMesh)),
  ];
}

export function edgeSection(c: Controls): Child {
  const { draft } = c;
  if (equationIn(draft.spec).support) return undefined;
  const rules = draft.rules();
  const curves = physicalCurves(draft.spec.domain);
  const add = (rule: Rule): void => draft.set({ "/boundary": [...draft.rules(), rule] });
  const ruleRow = (at: string, number: number): Child => {
    const rule = rules[number - 1];
    const item = c.item(
      `Rule ${number}`,
      at,
      c.choice("Support", `${at}/type`, Object.entries(SUPPORTS), rule.type),
      rule.name !== undefined && c.text("Curve", `${at}/name`, { list: "curves" }),
      (rule.name === undefined || rule.where !== undefined) &&
        c.text("Where", `${at}/where`, { placeholder: rule.on ? "all of it" : "all edges" }),
    );
    const values = givenFields(c, at, RULE_KEYS);
    return [item, values.length > 0 && row(values)];
  };
  return [
    Array.isArray(draft.spec.boundary)
      ? [
          rowsOf(c, "/boundary", ruleRow),
          h(
            "p",
            { class: "hint", "data-pointer": "/boundary" },
            "The last rule that takes an edge wins. Other edges are clamped.",
          ),
        ]
      : c.choice("All edges", "/boundary", Object.entries(SUPPORTS), rules[0].type),
    h(
      "datalist",
      { id: "curves" },
      curves.map((value) => h("option", { value })),
    ),
    !isSolid(domainKind(draft.spec)) &&
      row(
        button("Add a rule", () => add({ type: "simply-supported" }), { id: "add-rule" }),
        curves.length > 0 &&
          button("Add a named curve", () => add({ type: "simply-supported", name: curves[0] }), {
            id: "add-curve",
          }),
      ),
  ];
}

/** One formula, or a pair that is given whole or not at all. */
function formulaFields(c: Controls, pointer: string, labels: string[], placeholder: string): Child {
  if (labels.length === 1) return c.text(labels[0], pointer, { placeholder });
  const part = (pair: Json, i: number): string => `${(pair as Formula[] | undefined)?.[i] ?? ""}`;
  return labels.map((label, i) =>
    c.text(label, pointer, {
      id: `at${pointer}/${i}`,
      placeholder,
      print: (pair) => part(pair, i),
      parse: (text) => {
        const pair = [0, 1].map((j) => (j === i ? text : part(c.draft.get(pointer), j)));
        return pair.join("").trim() ? pair.map(numberOrText) : undefined;
      },
    }),
  );
}

export function loadSection(c: Controls): Child {
  const loadRow = (at: string, number: number): Child =>
    c.item(
      `Point load ${number}`,
      at,
      c.entries(`${at}/at`, ["Point load x", "y"]),
      c.text("Force", `${at}/value`),
    );
  const placeholder =
    c.draft.spec.exact === undefined ? "such as sin(pi*x)*y" : "from the exact solution";
  const { loads } = equationIn(c.draft.spec);
  return loads && [formulaFields(c, "/f", loads, placeholder), rowsOf(c, "/point_loads", loadRow)];
}

export function materialSection(c: Controls): Child {
  const { plate } = c.draft.spec;
  const preset = Object.keys(MATERIALS).find(
    (name) => MATERIALS[name]!.E === plate?.E && MATERIALS[name]!.nu === plate?.nu,
  );
  const chosen = !plate
    ? "none"
    : Object.keys(plate).every((key) => key === "nu")
      ? "nu"
      : (preset ?? "own");
  const options = [
    ["none", "None: D = 1, ν = 0"],
    ["nu", "Poisson's ratio only: D = 1"],
    ...Object.keys(MATERIALS).map((name) => [name, `${name}, in SI units`] as const),
    ["own", "Own values, in any units"],
  ] as const;
  const change = (name: string): void => {
    const thickness = c.draft.spec.plate?.thickness ?? 0.01;
    const physical = { E: 1e9, nu: 0.3, ...MATERIALS[name], thickness };
    c.draft.set({ "/plate": name === "none" ? undefined : name === "nu" ? { nu: 0.3 } : physical });
  };
  const isByModulus = chosen !== "nu" && plate?.D === undefined && plate?.E1 === undefined;
  const offered = isByModulus ? ["E", "thickness", "nu", "density"] : chosen === "nu" ? ["nu"] : [];
  const fields = plate ? givenFields(c, "/plate", PLATE_KEYS, offered) : [];
  return (
    !isSolid(domainKind(c.draft.spec)) &&
    !equationIn(c.draft.spec).support && [
      c.choice("Material", "/plate", options, chosen, change),
      [fields.slice(0, 4), fields.slice(4)].map((some) => some.length > 0 && row(some)),
    ]
  );
}

export function structureSection(c: Controls): Child {
  const fields = givenFields(c, "", { ...STRUCTURE, sections: "Sections" });
  return (
    fields.length > 0 && [
      h("p", { class: "hint" }, "These are solved as given, but not drawn. Empty one to drop it."),
      fields,
    ]
  );
}

export function checkSection(c: Controls): Child {
  const axes = isSolid(domainKind(c.draft.spec)) ? ["x", "y", "z"] : ["x", "y"];
  const { loads = [] } = equationIn(c.draft.spec);
  const exact = loads.map((_, i) =>
    loads.length > 1 ? `Exact displacement in ${axes[i]}` : "Exact solution, for the true error",
  );
  const parse = (text: string): Json =>
    Object.fromEntries(
      text
        .split("\n")
        .filter((line) => line.trim())
        .map((line) => {
          const [name, ...formula] = line.split("=");
          return [name.trim(), numberOrText(formula.join("=").trim())];
        }),
    );
  const print = (names: Json): string =>
    Object.entries((names ?? {}) as NonNullable<Spec["let"]>)
      .map(([name, formula]) => `${name} = ${formula}`)
      .join("\n");
  return [
    formulaFields(c, "/exact", exact, "such as sin(pi*x)^2*sin(pi*y)^2"),
    c.text(
      "Names for formulas, one on each line",
      "/let",
      { parse, print, placeholder: "R = 0.05" },
      "textarea",
    ),
    rowsOf(c, "/probes", (at, number) =>
      c.item(
        `Probe ${number}`,
        at,
        c.entries(
          at,
          axes.map((axis) => `Probe ${axis}`),
        ),
      ),
    ),
    row(
      button(
        "Add a probe",
        () =>
          c.draft.append(
            "/probes",
            axes.map(() => 0),
          ),
        { id: "add-probe" },
      ),
    ),
  ];
}
