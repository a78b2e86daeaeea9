// The API's reference, made from the OpenAPI document that the server serves.
import { read } from "../api/client";
import { button, h, table, type Child } from "../dom";

interface Schema {
  $ref?: string;
  type?: string | string[];
  description?: string;
  enum?: string[];
  const?: string;
  default?: unknown;
  minimum?: number;
  maximum?: number;
  items?: Schema;
  oneOf?: Schema[];
  properties?: Record<string, Schema>;
  required?: string[];
}

/** A parameter, a request's body or a response. */
interface Part {
  $ref?: string;
  name?: string;
  description?: string;
  schema?: Schema;
  content?: Record<string, { schema?: Schema }>;
}

interface Operation {
  summary: string;
  description?: string;
  parameters?: Part[];
  requestBody?: Part;
  responses: Record<string, Part>;
}

interface OpenApi {
  paths: Record<string, Record<string, Operation>>;
  components: Record<string, Record<string, Part>> & { schemas: Record<string, Schema> };
}

function joined(parts: Child[], separator: string): Child {
  return parts.map((part, i) => [i > 0 && separator, part]);
}

function jump(label: Child, id: string): HTMLElement {
  return button(label, () => document.getElementById(id)?.focus(), { class: "link" });
}

function typeOf(schema: Schema): Child {
  const name = schema.$ref?.split("/").pop();
  const values = schema.enum ?? (schema.const && [schema.const]);
  if (name) return jump(name, `schema-${name}`);
  if (values)
    return joined(
      values.map((value) => h("code", {}, value)),
      " ",
    );
  if (schema.oneOf)
    return joined(
      schema.oneOf
        .filter(
          (option, i, all) =>
            !option.properties || i === all.findIndex((other) => other.properties),
        )
        .map(typeOf),
      " or ",
    );
  if (schema.items) return ["list of ", typeOf(schema.items)];
  const range =
    schema.minimum !== undefined &&
    schema.maximum !== undefined &&
    `, ${schema.minimum} to ${schema.maximum}`;
  return [[schema.type ?? "any"].flat().join(" or "), range];
}

function meaning(description: string | undefined, schema: Schema): Child {
  return [
    description,
    schema.default !== undefined && [" Default: ", h("code", {}, JSON.stringify(schema.default))],
  ];
}

/** A row for each key, and for the keys within it. */
function keyRows(schema: Schema, path: string): Child[][] {
  const own = Object.entries(schema.properties ?? {}).flatMap(([key, value]) => [
    [
      [
        h("code", {}, path + key),
        schema.required?.includes(key) && h("span", { class: "hint" }, " required"),
      ],
      typeOf(value),
      meaning(value.description, value),
    ],
    ...keyRows(value, `${path}${key}.`),
  ]);
  const items = schema.items ? keyRows(schema.items, path.replace(/\.$/, "[].")) : [];
  return [...own, ...items, ...(schema.oneOf ?? []).flatMap((option) => keyRows(option, path))];
}

function schemaCard([name, schema]: [string, Schema]): HTMLElement {
  const rows = keyRows(schema, "");
  return h(
    "section",
    { class: "card", id: `schema-${name}`, tabindex: -1 },
    h("h3", {}, name),
    h("p", {}, schema.description),
    !schema.properties && h("p", {}, typeOf(schema)),
    rows.length > 0 && table(["Key", "Type", "Meaning"], rows, "plain"),
  );
}

function route(method: string, path: string): Child {
  return [h("span", { class: `badge ${method}` }, method.toUpperCase()), " ", h("code", {}, path)];
}

function operationCard(
  api: OpenApi,
  method: string,
  path: string,
  operation: Operation,
): HTMLElement {
  const resolved = (part: Part): Part => {
    const [, , kind, name] = part.$ref?.split("/") ?? [];
    return part.$ref ? api.components[kind][name] : part;
  };
  const bodies = (part: Part): Child =>
    joined(
      Object.entries(resolved(part).content ?? {}).map(([type, { schema }]) =>
        schema?.$ref ? typeOf(schema) : h("code", {}, type),
      ),
      " or ",
    );
  const parameters = (operation.parameters ?? [])
    .map(resolved)
    .map(({ name, description, schema = {} }) => [
      h("code", {}, name),
      typeOf(schema),
      meaning(description, schema),
    ]);
  const replies = Object.entries(operation.responses)
    .filter(([status]) => status !== "5XX")
    .map(([status, reply]) => [
      status === "4XX" ? "4xx, 5xx" : status,
      bodies(reply),
      resolved(reply).description,
    ]);
  return h(
    "section",
    { class: "card", id: `${method}${path}`, tabindex: -1 },
    h("h3", {}, route(method, path)),
    h("p", {}, operation.summary.replace(/\w$/, "$&."), " ", operation.description),
    operation.requestBody &&
      h(
        "p",
        {},
        "Body: ",
        bodies(operation.requestBody),
        ". ",
        resolved(operation.requestBody).description,
      ),
    parameters.length > 0 && table(["Parameter", "Type", "Meaning"], parameters, "plain"),
    table(["Status", "Body", "Meaning"], replies, "plain"),
  );
}

export async function reference(signal: AbortSignal): Promise<HTMLElement> {
  const api = await read<OpenApi>("openapi.json", { signal });
  const operations = Object.entries(api.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ method, path, operation })),
  );
  return h(
    "div",
    { class: "page reference" },
    h("h1", {}, "API reference"),
    h(
      "p",
      { class: "lead" },
      "This page uses nothing else, so a script can do all that it does. The source is ",
      h("a", { href: "v1/openapi.json" }, "openapi.json"),
      ".",
    ),
    h(
      "pre",
      { tabindex: 0 },
      `curl -d '{"domain": "unit-square", "f": 1}' ${new URL("v1/solve", location.href).href}`,
    ),
    h(
      "div",
      { class: "card" },
      table(
        ["Route", "What it does"],
        operations.map(({ method, path, operation }) => [
          jump(route(method, path), `${method}${path}`),
          operation.summary,
        ]),
        "routes",
      ),
    ),
    h("h2", {}, "Routes"),
    h(
      "div",
      { class: "stack" },
      operations.map(({ method, path, operation }) => operationCard(api, method, path, operation)),
    ),
    h("h2", {}, "Objects"),
    h("div", { class: "stack" }, Object.entries(api.components.schemas).map(schemaCard)),
  );
}
