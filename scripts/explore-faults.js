// Counts the seeded faults that exploration finds unaided, with its default seed and number of histories.
import { search } from "../src/explore/search.js";
import { DIALECTS } from "../src/settings/settings.js";
import { FAULTS } from "../test/faults/index.js";
import { trialsOf } from "../test/support/trials.js";
import { builtin } from "../test/support/run.js";

let caught = 0;
for (const fault of FAULTS) {
  const dialect = DIALECTS.find((candidate) => trialsOf(fault).some((trial) => trial.dialect === candidate));
  const { discoveries } = await search({ ...builtin({ dialect }, fault), seed: 1, runs: 200 });
  if (discoveries.length > 0) caught++;
  console.log(`${fault.name}: ${discoveries.map(({ symptom }) => symptom).join(", ") || "-"}`);
}
console.log(`\n${caught} of ${FAULTS.length} seeded faults found`);
