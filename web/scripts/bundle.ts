/** Writes the page to `dist`, with the built-in examples and the licences of what is bundled. */

import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const read = (path: string): string => readFileSync(path, "utf8");

function examples(folder: string, library?: string): object[] {
  const file = (name: string) => ({ name, text: read(`${folder}/${name}`) });
  const names = readdirSync(folder).filter((name) => name !== library);
  return names
    .sort()
    .map((name) => ({ name, files: [name, ...(library ? [library] : [])].map(file) }));
}

const { metafile } = await build({
  entryPoints: ["page/main.ts", "page/worker.ts", "page/style.css"],
  outdir: "dist",
  format: "esm",
  target: "es2022",
  bundle: true,
  minify: true,
  metafile: true,
  define: {
    EXAMPLES: JSON.stringify([
      ...examples("../domains"),
      ...examples("../examples/epddl", "library.epddl"),
    ]),
  },
});
mkdirSync("dist/generated");
copyFileSync("lib/generated/native_bg.wasm", "dist/generated/native_bg.wasm");
copyFileSync("page/index.html", "dist/index.html");

const packages = Object.keys(metafile.inputs).flatMap(
  (it) => it.match(/^node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? [],
);
const notices = [...new Set(packages)]
  .sort()
  .map((it) => `${it.replace("node_modules/", "")}\n\n${read(`${it}/LICENSE`)}`);
writeFileSync("dist/licences.txt", [`mep\n\n${read("../LICENSE")}`, ...notices].join("\n\n"));
copyFileSync("../LICENSE", "lib/LICENSE");
