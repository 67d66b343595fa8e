// Measures what `check` makes of conforming and faulty PCUs behind a damaged line. docs/captures.md explains the figures.
// Usage: node --import tsx scripts/field-shares.js [SEEDS for each dialect] [SEEDS for each fault]
import { table } from "../src/report/formats/markdown.js";
import { DIALECTS } from "../src/settings/settings.js";
import { FAULTS } from "../test/faults/index.js";
import { faultsShownInField, outcomesInField } from "../test/support/faulty-in-field.js";
import { blameInField } from "../test/support/sound-in-field.js";

const [soundSeeds = 500, faultySeeds = 3] = process.argv.slice(2).map(Number);
const OUTCOMES = ["fail", "warn", "nothing"];

function rowOf(name, outcomes) {
  const countOf = (wanted) => outcomes.filter((outcome) => outcome === wanted).length;
  return [
    name,
    outcomes.length,
    ...OUTCOMES.map((each) => `${countOf(each)} (${((100 * countOf(each)) / outcomes.length).toFixed(1)} %)`),
  ];
}

const sound = [];
for (const dialect of DIALECTS) for (let seed = 0; seed < soundSeeds; seed++) sound.push(...(await blameInField(dialect, seed)));
for (const { verdict, text } of sound.flat()) if (verdict === "fail") console.log(text);
const gravest = (blame) => OUTCOMES.find((each) => blame.some(({ verdict }) => verdict === each)) ?? "nothing";
const rows = [rowOf("conforming, all kinds of damage", sound.map(gravest))];

const shown = await faultsShownInField();
for (const loss of [0, 0.05, 0.3]) {
  const outcomes = [];
  for (const fault of shown)
    for (let seed = 1; seed <= faultySeeds; seed++) outcomes.push(...(await outcomesInField(fault, loss, seed)));
  rows.push(rowOf(`faulty, ${100 * loss} % loss`, outcomes));
}
console.log(`The exchange brings out ${shown.length} of ${FAULTS.length} seeded faults.\n`);
console.log(table(["PCU", "Captures", "Failed", "Warned of", "Neither"], rows));
