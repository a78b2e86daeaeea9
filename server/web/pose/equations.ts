// What the form asks for each equation.

export interface Equation {
  title: string;
  tex: string;
  /** The label and default of each key of "equation". */
  keys?: Record<string, [string, string]>;
  loaded?: boolean;
}

export const EQUATIONS: Record<string, Equation> = {
  biharmonic: { title: "Bending under a load", tex: "D\\,\\Delta^2 u = f", loaded: true },
  vibration: {
    title: "Vibration",
    tex: "D\\,\\Delta^2 u = \\lambda\\rho\\, u",
    keys: { count: ["Modes", "6"], rho: ["Mass ρ(x, y)", "1"] },
  },
  buckling: {
    title: "Buckling",
    tex: "D\\,\\Delta^2 u = -\\lambda\\,\\Delta u",
    keys: { count: ["Modes", "6"] },
  },
};
