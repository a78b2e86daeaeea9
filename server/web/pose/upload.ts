// A user's files, as they stand in a spec.
import type { Spec } from "../api/types";
import { h } from "../dom";

export function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(atob(text), (c) => c.charCodeAt(0));
}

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
  if (typeof domain !== "object") return [];
  const base64 = "gmsh_base64" in domain ? domain.gmsh_base64 : "";
  const start = fromBase64(base64.replace(/[^\w+/]/g, "").slice(0, 40_000));
  const text = "gmsh" in domain ? domain.gmsh : new TextDecoder().decode(start);
  const section = /\$PhysicalNames([^$]*)/.exec(text)?.[1] ?? "";
  return [...section.matchAll(/^1 +\d+ +"(.*)"/gm)].map((match) => match[1]);
}

/** Shows a PNG file that is given in base64, if it is one. */
export function pngCanvas(base64: unknown, label: string): HTMLCanvasElement {
  const canvas = h("canvas", { class: "picture", role: "img", "aria-label": label, hidden: true });
  const draw = async (): Promise<void> => {
    const image = await createImageBitmap(new Blob([fromBase64(base64 as string)]));
    [canvas.width, canvas.height, canvas.hidden] = [image.width, image.height, false];
    canvas.getContext("2d")!.drawImage(image, 0, 0);
  };
  draw().catch(() => undefined); // the server says what is wrong with it
  return canvas;
}
