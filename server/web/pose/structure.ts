// The keys of a structure. The form has each as it is given, and the drawing has none.
import type { Spec } from "../api/types";

type Labels = Partial<Record<keyof Spec, string>>;

/** These go with the domain that they lie on. */
export const PLACED = {
  supports: "Columns and walls",
  regions: "Regions",
  line_loads: "Line loads",
  patch_loads: "Patch loads",
  masses: "Masses",
} satisfies Labels;

export const STRUCTURE = {
  ...PLACED,
  foundation: "Foundation",
  prestress: "Prestress",
  thermal: "Thermal curvature",
  gravity: "Gravity",
} satisfies Labels;

/** The part of a spec that has one of these keys. */
export function partOf(spec: Spec, labels: Labels): Spec {
  return Object.fromEntries(Object.entries(spec).filter(([key]) => key in labels));
}
