import js from "@eslint/js";
import globals from "globals";
import ts from "typescript-eslint";

/** What each folder of src may import, beside itself and the files at the top of src. */
const MAY_IMPORT = {
  ns: [],
  clock: [],
  files: [],
  net: ["ns", "clock"],
  settings: ["ns", "files"],
  pcu: ["ns", "clock", "settings"],
  peer: ["ns", "clock", "net", "settings"],
  target: ["ns", "clock", "net", "settings", "pcu", "peer"],
  run: ["ns", "clock", "files", "settings", "peer", "target"],
  explore: ["ns", "settings", "peer", "target", "run"],
  report: ["ns", "clock", "files", "peer", "run"],
};
const FOLDERS = [...Object.keys(MAY_IMPORT), "cli"];
const WITHOUT_IO = ["ns", "pcu"];

function importRule(folder) {
  const banned = FOLDERS.filter((other) => other !== folder && !MAY_IMPORT[folder].includes(other));
  const patterns = [{ regex: `^(\\.\\./)+(${banned.join("|")})/`, message: "Imports point one way; see docs/architecture.md." }];
  if (WITHOUT_IO.includes(folder)) patterns.push({ regex: "^node:", message: `src/${folder} does no I/O.` });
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
    rules: {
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
