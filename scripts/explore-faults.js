// Counts the seeded faults that exploration finds unaided, with its default seed and number of histories.
import { playRandomHistories } from "../src/runner/explore/search.js";
import { DIALECTS } from "../src/settings/settings.js";
import { FAULTS } from "../test/faults/index.js";
import { builtin } from "../test/support/run.js";
import { trialsOf } from "../test/support/trials.js";

const counts = { fail: 0, warn: 0 };
for (const fault of FAULTS) {
  const dialect = DIALECTS.find((candidate) => trialsOf(fault).some((trial) => trial.dialect === candidate));
  const found = (await playRandomHistories({ ...builtin({ dialect }, fault), seed: 1, runs: 200 })).flatMap(
    (played) => played.found,
  );
  if (found.length > 0) counts[found.some(({ verdict }) => verdict === "fail") ? "fail" : "warn"]++;
  console.log(`${fault.name}: ${[...new Set(found.map(({ finding }) => finding.watcher))].join(", ") || "-"}`);
}
console.log(`\n${counts.fail + counts.warn} of ${FAULTS.length} seeded faults found, ${counts.warn} of them only as a warning`);
