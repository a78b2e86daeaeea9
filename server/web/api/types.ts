// The API's types, which `make lint` generates from the schema, and the page's views of them.
import type * as Schema from "../../../build/schema";

export type * from "../../../build/schema";

export type Json = string | number | boolean | null | undefined | Json[] | { [key: string]: Json };

/** The same type without interfaces, since those do not count as Json. */
type Plain<T> = { [Key in keyof T]: Plain<T[Key]> };

export type Spec = Plain<Schema.Spec>;
export type Rule = Plain<Schema.Rule>;

export type Polygon = Extract<Schema.Domain, { polygon: unknown }>;
export type Stroke = Schema.Check["outline"][number];
export type Method = Schema.Capabilities["methods"][number];
export type Example = Schema.Examples["examples"][number];
export type Enclosure = Pick<Schema.Probe, "lower" | "upper" | "assumptions">;

export interface Solved extends Schema.Job {
  result: Schema.Result;
}
