// The parts of schema/biharmd.schema.json that the page reads.

export type Json = string | number | boolean | null | undefined | Json[] | { [key: string]: Json };
export type Point = [number, number];
export type Vector = number[];
export type Formula = string | number;
export type Support = "clamped" | "simply-supported" | "free" | "cahn-hilliard";
export type Rule = { type: Support; where?: Formula; name?: Formula; data?: Formula };
export type Polygon = { polygon: Point[]; holes?: Point[][]; slits?: Point[][] };

export type Spec = {
  title?: string;
  comment?: string;
  domain?: string | Record<string, Json>;
  equation?: string | { type: string; [key: string]: Json };
  boundary?: Support | Rule[];
  plate?: { E?: number; thickness?: number; nu?: number; density?: number };
  f?: Formula | Formula[];
  exact?: Formula | Formula[];
  let?: Record<string, Formula>;
  point_loads?: { at: Point; value: Formula }[];
  probes?: Vector[];
  method?: string;
  degree?: Formula;
  a?: number;
  sigma?: number;
  mesh?: { cells?: number | number[]; size?: number; refine?: number; shape?: string };
  adapt?: boolean | { theta?: number; max_dofs?: number; tolerance?: number };
  solver?: Json;
  report?: string[];
  force?: boolean;
};

export interface Enclosure {
  lower?: number;
  upper?: number;
  assumptions?: string[];
}

export interface Probe extends Enclosure {
  at: Vector;
  u: number | Point;
  psi?: number;
  moments?: number[];
  stress?: { von_mises: number };
}

export interface Level {
  dofs: number;
  cells: number;
  seconds: number;
  eta?: number;
  bound?: number;
  error?: { l2: number; h1: number; energy: number };
}

export interface Result {
  dofs: number;
  cells: number;
  area?: number;
  max: { u: number; at: Vector; component?: number };
  newton?: { iterations: number; factorizations: number; residuals: number[] };
  steps?: { time: number; mass: number; energy: number }[];
  frame_stride?: number;
  continuation?: { epsilon: number; error?: Level["error"] }[];
  convex?: boolean;
  image_base64?: string | null;
  eigenvalues?: (Enclosure & { value: number; hz?: number })[];
  compliance?: number;
  load?: number;
  estimate?: { eta: number };
  bound?: { energy: number; relative: number | null; assumptions: string[] } | null;
  hermite?: { a_posteriori: number; a_priori?: number; rigour: string };
  error?: Level["error"];
  penalty?: { kappa: number };
  stability?: number;
  condition?: number;
  probes: Probe[];
  boundary: { type: Support; conditions: string[]; length?: number; reaction?: number }[];
  warnings: { code: string; message: string }[];
  history: Level[];
  timing: { total: number };
}

export interface Problem {
  status: number;
  code: string;
  detail: string;
  pointer?: string;
}

export interface Progress {
  phase: string;
  level: number;
  latest?: Level;
  step?: number;
  steps?: number;
  epsilon?: number;
}

export interface Job {
  id: string;
  status: "queued" | "running" | "done" | "failed" | "cancelled";
  cached: boolean;
  created: string;
  spec: Spec;
  result: Result | null;
  problem: Problem | null;
}

export interface Solved extends Job {
  result: Result;
}

export interface Stroke {
  from: Point;
  to: Point;
  type: Support;
}

export interface Example {
  name: string;
  group: string;
  title: string;
  tex: string;
  description: string;
  spec: Spec;
  thumbnail?: Spec;
}

export interface Method {
  name: string;
  title: string;
  degrees: [number, number];
  shapes: string[];
}

export interface Capabilities {
  methods: Method[];
  limits: Record<string, number>;
}
