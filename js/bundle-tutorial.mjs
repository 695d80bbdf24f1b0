// Writes the guided notebooks into a module, so that the tutorial needs no kernel to copy it.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";

const folder = new URL("../notebooks/", import.meta.url);
const names = readdirSync(folder).filter((name) => name.endsWith(".ipynb"));
const notebooks = Object.fromEntries(
  names.sort().map((name) => [name, JSON.parse(readFileSync(new URL(name, folder), "utf8"))]),
);
writeFileSync(
  new URL("lib/tutorial.js", import.meta.url),
  `export default ${JSON.stringify(notebooks)};\n`,
);
