// A user's files, as they stand in a spec.
import type { Spec } from "../api/types";

export function toBase64(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += 0x8000)
    text += String.fromCharCode(...bytes.subarray(at, at + 0x8000));
  return btoa(text);
}

/** `limit` is the server's, on a whole body. */
export async function readUpload(file: File, limit: number): Promise<string> {
  const most = 0.74 * limit;
  if (file.size > most)
    throw new Error(`${file.name} is over ${Math.floor(most / 2 ** 20)} MB. Bring a smaller file.`);
  return toBase64(new Uint8Array(await file.arrayBuffer()));
}

/** The named curves of a Gmsh file. That section is text, and near the start, in a binary file too. */
export function physicalCurves(domain: Spec["domain"]): string[] {
  const { gmsh, gmsh_base64 } = (typeof domain === "object" ? domain : {}) as Partial<
    Record<string, string>
  >;
  const start = atob(gmsh_base64?.replace(/[^\w+/]/g, "").slice(0, 40_000) ?? "");
  const text = gmsh ?? new TextDecoder().decode(Uint8Array.from(start, (c) => c.charCodeAt(0)));
  const section = /\$PhysicalNames([^$]*)/.exec(text)?.[1] ?? "";
  return [...section.matchAll(/^1 +\d+ +"(.*)"/gm)].map((match) => match[1]);
}
