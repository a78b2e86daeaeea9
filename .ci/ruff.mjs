// Lints and format-checks the Python files with Ruff's WebAssembly build, since Debian 12 has no
// package of it. With --write it formats them.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import ruff from "@astral-sh/ruff-wasm-nodejs";

const workspace = new ruff.Workspace(
  {
    "line-length": 100,
    "target-version": "py311",
    lint: { select: ["E", "F", "W", "I", "B", "UP", "SIM"], ignore: ["E501"] },
  },
  ruff.PositionEncoding.Utf16,
);

const paths = ["proofs", "tests"].flatMap((folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(".py"))
    .map((name) => `${folder}/${name}`),
);

for (const path of paths) {
  const source = readFileSync(path, "utf8");
  const formatted = workspace.format(source);
  const complaints = workspace
    .check(formatted)
    .map((found) => `${path}:${found.start_location.row}: ${found.code} ${found.message}`);
  if (process.argv.includes("--write")) {
    writeFileSync(path, formatted);
  } else if (formatted !== source) {
    complaints.push(`${path}: not formatted; run make format`);
  }
  for (const complaint of complaints) {
    process.stderr.write(`${complaint}\n`);
    process.exitCode = 1;
  }
}
