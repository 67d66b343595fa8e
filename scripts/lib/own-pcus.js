// The settings by which the example PCU and `gbspec pcu` are measured, with the default timers.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { parse } from "yaml";
import { MAIN } from "./measured-run.js";

const { nsei, nsvci, bvci, operator } = parse(readFileSync("examples/pcu.yaml", "utf8"));

export const EXAMPLE = {
  ...{ nsei, nsvci, bvci, operator, clock: "stepped" },
  command: ["python3", resolve("examples/pcu.py"), "{GBSPEC_TEMPLATE}"],
  template: resolve("examples/pcu.template.ini"),
};
export const OWN = { nsvci: [101, 102], operator, clock: "stepped", command: [process.execPath, MAIN, "pcu"] };
