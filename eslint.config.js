import js from "@eslint/js";
import globals from "globals";
import ts from "typescript-eslint";
import { noImportCircle } from "./scripts/lib/no-import-circle.js";

/** What each folder of src may import, beside itself and errors.ts and version.ts. */
const MAY_IMPORT = {
  ns: [],
  clock: [],
  files: [],
  capture: ["ns", "files"],
  net: ["ns", "clock"],
  settings: ["ns", "files"],
  pcu: ["ns", "clock", "settings"],
  wire: ["ns", "clock", "settings"],
  watch: ["ns", "clock", "settings", "wire"],
  peer: ["ns", "clock", "net", "settings", "wire"],
  stepping: ["ns", "clock", "files", "net", "peer"],
  targets: ["stepping", "ns", "clock", "net", "files", "settings", "pcu", "peer"],
  results: ["ns", "files", "settings", "wire"],
  report: ["ns", "clock", "files", "wire", "results"],
  catalogue: ["ns", "files", "settings", "wire", "peer", "targets", "results"],
  judge: ["ns", "clock", "settings", "wire", "peer", "targets", "results", "catalogue"],
  histories: ["ns", "clock", "settings", "wire", "watch", "peer", "targets", "results", "catalogue", "judge"],
  schedule: ["stepping", "ns", "clock", "settings", "wire", "peer", "targets", "results", "catalogue", "judge", "histories"],
  check: ["ns", "clock", "capture", "settings", "wire", "watch", "results", "report", "catalogue", "judge"],
  init: ["ns", "clock", "net", "settings", "peer", "targets", "report"],
  explore: ["settings", "watch", "targets", "results", "catalogue", "judge", "histories", "schedule"],
};
const FOLDERS = [...Object.keys(MAY_IMPORT), "cli", "suites"];
const WITHOUT_IO = ["ns", "pcu", "wire", "watch"];
const ONE_WAY = "Imports point one way; see docs/architecture.md.";

function importRule(folder) {
  const banned = FOLDERS.filter((other) => other !== folder && !MAY_IMPORT[folder].includes(other));
  const patterns = [
    { regex: `^(\\.\\./)+(${banned.join("|")})/`, message: ONE_WAY },
    { regex: "^(\\.\\./)+(index|mocha|shipped)\\.js$", message: ONE_WAY },
  ];
  if (WITHOUT_IO.includes(folder)) patterns.push({ regex: "^node:(?!util$)", message: `src/${folder} does no I/O.` });
  return { files: [`src/${folder}/**`], rules: { "no-restricted-imports": ["error", { patterns }] } };
}

const TIME = "Only src/clock reads the time or sets a timer.";

export default ts.config(
  { ignores: ["dist", "reports", ".cache"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ["test/**"], languageOptions: { globals: { ...globals.mocha, ...globals.browser } } },
  {
    files: ["{src,suites}/**/*.ts"],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { local: { rules: { "no-import-circle": noImportCircle } } },
    rules: {
      "local/no-import-circle": "error",
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "no-restricted-globals": [
        "error",
        ...["setTimeout", "setInterval", "performance"].map((name) => ({ name, message: TIME })),
      ],
      "no-restricted-properties": ["error", { object: "Date", property: "now", message: TIME }],
    },
  },
  { files: ["src/clock/**"], rules: { "no-restricted-globals": "off" } },
  ...Object.keys(MAY_IMPORT).map(importRule),
  {
    files: ["suites/**"],
    rules: {
      "no-restricted-imports": [
        "error",
        { patterns: [{ regex: "/src/(?!index\\.js$)", message: "Cases use only the public API." }] },
      ],
    },
  },
);
