// Bundles the page into the one archive that server/http/page.c embeds and describes.
// Usage: node server/web/build.mjs ARCHIVE
import { build } from "esbuild";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, extname } from "node:path";
import { gzipSync } from "node:zlib";

const MEDIA_TYPES = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".txt": "text/plain; charset=utf-8",
  ".svg": "image/svg+xml",
  ".woff2": "font/woff2",
};

const licences = ["three", "uplot", "katex"]
  .map((name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, "utf8")}`)
  .join("\n\n");

// Every browser that runs the page reads WOFF2, so KaTeX's other fonts stay out.
const { outputFiles } = await build({
  entryPoints: ["main.ts", "style/page.css", "icon.svg"].map((name) => `server/web/${name}`),
  outdir: "assets",
  entryNames: "[name]-[hash]",
  chunkNames: "part-[hash]",
  loader: { ".woff2": "file", ".woff": "empty", ".ttf": "empty", ".svg": "copy" },
  format: "esm",
  target: "es2022",
  bundle: true,
  splitting: true,
  minify: true,
  write: false,
});
const files = new Map(outputFiles.map((file) => [basename(file.path), file.contents]));
files.set("licences.txt", Buffer.from(licences));

const hashed = (_, stem, ending) =>
  [...files.keys()].find((name) => name.startsWith(`${stem}-`) && name.endsWith(ending));
const index = readFileSync("server/web/index.html", "utf8").replace(/(\w+)-HASH(\.\w+)/g, hashed);
files.set("index.html", Buffer.from(index));

const parts = [...files].flatMap(([name, bytes]) => {
  const packed = name.endsWith(".woff2") ? Buffer.alloc(0) : gzipSync(bytes, { level: 9 });
  const head = [name, MEDIA_TYPES[extname(name)], bytes.length, packed.length, ""].join("\0");
  return [Buffer.from(head), bytes, packed];
});
mkdirSync(dirname(process.argv[2]), { recursive: true });
writeFileSync(process.argv[2], Buffer.concat(parts));
