// What the form asks for each equation.

import type { Spec, Support } from "../api/types";
import { equationOf } from "../format";

export interface Equation {
  title: string;
  tex: string;
  /** The label and default of each key of "equation". */
  keys?: Record<string, [string, string]>;
  /** The label of the load, or of each of its components. */
  loads?: string[];
  /** What choosing it puts into the spec. */
  start?: Omit<Spec, "equation"> & { equation?: Record<string, number | string> };
  /** Its edges' one kind. With that it takes no material and no method but c0ip, and does not adapt. */
  support?: Support;
  /** What u stands for. */
  unknown?: string;
}

export const EQUATIONS: Record<string, Equation> = {
  biharmonic: {
    title: "Bending under a load",
    tex: "D\\,\\Delta^2 u = f",
    loads: ["Load f(x, y)"],
    start: { f: 1 },
  },
  vibration: {
    title: "Vibration",
    tex: "D\\,\\Delta^2 u = \\lambda\\rho\\, u",
    keys: { count: ["Modes", "6"], rho: ["Mass ρ(x, y)", "1"] },
  },
  buckling: {
    title: "Buckling",
    tex: "D\\,\\Delta^2 u = -\\lambda\\,\\Delta u",
    keys: { count: ["Modes", "6"], thrust: ["Thrust: one value, or [xx, xy, yy]", "1"] },
  },
  "von-karman": {
    title: "Large deflection (von Kármán)",
    tex: "\\Delta^2 u = [\\psi, u] + f,\\quad \\Delta^2\\psi = -[u, u]",
    keys: {
      psi: ["Stress function ψ at the edges", "0"],
      initial: ["Shape to start from", "flat"],
    },
    loads: ["Load f(x, y)"],
    start: { f: 3000 },
    support: "clamped",
  },
  "monge-ampere": {
    title: "Monge–Ampère",
    tex: "-\\varepsilon\\Delta^2 u + \\det D^2 u = f",
    keys: {
      epsilon: ["ε, or a falling list", ""],
      g: ["u at the edges", "the exact solution, or 0"],
    },
    loads: ["Right side f(x, y, u, ux, uy)"],
    start: { f: 1, equation: { epsilon: 0.001, g: "x^2 + y^2" } },
    support: "simply-supported",
    unknown: "value",
  },
  "cahn-hilliard": {
    title: "Phase separation (Cahn–Hilliard)",
    tex: "c_t = \\operatorname{div}\\beta\\,\\nabla(\\Psi'(c) - \\Delta c)",
    keys: {
      initial: ["c at the start", ""],
      dt: ["Time step", ""],
      steps: ["Steps", ""],
      seed: ["Seed", "0"],
      energy: ["Energy Ψ(c)", "logarithmic"],
      mobility: ["Mobility β(c)", "1"],
    },
    start: { degree: 2, equation: { initial: "0.63 + 0.05*noise()", dt: 2e-6, steps: 50 } },
    support: "cahn-hilliard",
    unknown: "concentration",
  },
  inpainting: {
    title: "Inpainting",
    tex: "u_t = \\Delta(W'(u)/\\varepsilon - \\varepsilon\\Delta u) + \\lambda(f - u)",
    keys: {
      epsilons: ["Scales ε, in pixels", "from the gap"],
      fidelity: ["Fidelity λ", "auto"],
      dt: ["Time step", "auto"],
      steps: ["Steps", "auto"],
    },
    support: "cahn-hilliard",
    unknown: "tone",
  },
  "strain-gradient": {
    title: "Strain gradient elasticity",
    tex: "-\\operatorname{div}\\,(1 - \\gamma^2\\Delta)\\,\\sigma(u) = f",
    keys: { mu: ["Lamé μ", ""], lambda: ["Lamé λ", ""], gamma: ["Length γ", ""] },
    loads: ["Force in x", "Force in y"],
    start: { f: [1, 0], equation: { mu: 1, lambda: 2, gamma: 0.1 } },
    support: "clamped",
    unknown: "displacement",
  },
};

export function equationIn(spec: Spec): Equation {
  return EQUATIONS[equationOf(spec)] ?? EQUATIONS.biharmonic;
}
