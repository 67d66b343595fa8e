// Joins the compiled modules into a few files, as Node takes longer to load hundreds of small ones than a case takes to run.
import { build } from "esbuild";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename } from "node:path";

const FOLDER = "dist/src";

/** Only these can be imported from dist/src afterwards. */
const ENTRY_POINTS = [
  ...["cli/main", "cli/worker", "index", "mocha"],
  // For the benchmark, and for tests that start a process.
  ...["shipped", "capture/read/read", "targets/stepping/stepper"],
];

/** Every run needs these, and they are slow to load as they are. The other libraries are loaded from node_modules. */
const INCLUDED = ["zod", "commander", "picomatch", "ipaddr.js", "p-limit", "string-argv", "chalk", "fastest-levenshtein"];

const COMMON_OPTIONS = {
  bundle: true,
  sourcemap: true,
  sourcesContent: false,
  platform: "node",
  format: "esm",
  allowOverwrite: true,
  write: false,
};

/** For the included libraries that are CommonJS. */
const DEFINE_REQUIRE =
  'import { createRequire as makeRequire } from "node:module"; const require = makeRequire(import.meta.url);';

/** Only from this form of the import can esbuild leave out the parts of zod that are not used, which are most. */
const zodAsNamespace = {
  name: "zod-as-namespace",
  setup({ onLoad }) {
    onLoad({ filter: /[\\/]dist[\\/]src[\\/].*\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8").replace('import { z } from "zod"', 'import * as z from "zod"'),
    }));
  },
};

function licencesOf({ inputs }) {
  const folders = new Set(Object.keys(inputs).flatMap((path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  return [...folders].map((folder) => {
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    return `${basename(folder)}\n\n${readFileSync(`${folder}/${file}`, "utf8")}`;
  });
}

/** A module that was left beside a bundle would have a second registry of cases. */
function replaceModules(folder, outputFiles) {
  for (const name of readdirSync(folder, { recursive: true })) if (/\.js(\.map)?$/.test(name)) rmSync(`${folder}/${name}`);
  for (const { path, contents } of outputFiles) writeFileSync(path, contents);
}

/** The suites get a file of their own, whose source map lets a finding name its line. */
async function bundleSuites() {
  const { outputFiles } = await build({
    ...COMMON_OPTIONS,
    entryPoints: ["dist/suites/index.js"],
    outdir: "dist/suites",
    external: ["./dist/src/index.js"],
  });
  replaceModules("dist/suites", outputFiles);
}

export async function bundle() {
  await bundleSuites();
  const { dependencies, optionalDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
  const libraries = Object.keys({ ...dependencies, ...optionalDependencies }).filter((name) => !INCLUDED.includes(name));
  const { outputFiles, metafile } = await build({
    ...COMMON_OPTIONS,
    entryPoints: ENTRY_POINTS.map((name) => `${FOLDER}/${name}.js`),
    outdir: FOLDER,
    external: [...libraries, "./dist/suites/*"],
    plugins: [zodAsNamespace],
    banner: { js: DEFINE_REQUIRE },
    chunkNames: "part-[hash]",
    splitting: true,
    metafile: true,
  });
  replaceModules(FOLDER, outputFiles);
  writeFileSync("dist/licences.txt", licencesOf(metafile).join("\n\n"));
}
