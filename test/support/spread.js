import { CATALOGUE } from "../../src/shipped.js";
import { builtin, describeResult, runCase, shipped } from "./run.js";
import { trialsOf } from "./trials.js";

/** The requirements that a fault breaks: those of the cases that it names, and any in its `breaks`. */
function rulesOf(fault) {
  return new Set([...trialsOf(fault).flatMap(({ subject }) => subject.checks), ...(fault.breaks ?? [])]);
}

/** Runs every script against a fault. Lists the results that blame it wrongly, and counts those that it changes. */
export async function spreadOf(fault, dialect) {
  const options = builtin({ ...fault.settings, dialect }, fault);
  const results = [];
  for (const subject of shipped(dialect)) results.push(await runCase(subject, options));
  const rules = rulesOf(fault);
  const blames = (id) => ["fail", "warn"].includes(results.find((result) => result.id === id)?.verdict);
  const isCrash = ({ logTail }) => logTail !== undefined;
  const complaintAbout = (result) => {
    const { verdict, findings, blockedBy } = result;
    if (verdict === "fail" && !isCrash(result) && !rules.has(findings[0].rule)) return `under ${findings[0].rule}`;
    if (verdict === "inconclusive" && !CATALOGUE.some(({ id }) => id === blockedBy)) return "names no obstacle";
    if (verdict === "inconclusive" && !blames(blockedBy)) return `names ${blockedBy}, which does not fail`;
    return verdict === "error" ? "is broken" : undefined;
  };
  return {
    wrong: results.flatMap((result) => (complaintAbout(result) ? [`${describeResult(result)} [${complaintAbout(result)}]`] : [])),
    failed: results.filter(({ verdict }) => verdict === "fail").length,
  };
}
