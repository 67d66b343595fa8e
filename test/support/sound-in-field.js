// One seeded trial of `check` on a sound PCU behind a damaged line.
import { VARIANTS } from "../faults/variants.js";
import { checked, declaring, UNDECLARED } from "./check.js";
import { damageFrom, mixedRandom, playInField, tapped } from "./field.js";

/** What `check` holds against the PCU in the captures from both ends. Half of the seeds take a conforming variant. */
export async function blameInField(dialect, seed) {
  const random = mixedRandom(seed);
  const variants = VARIANTS.filter(({ dialects }) => dialects?.includes(dialect) ?? true);
  const pcu = seed % 2 ? variants[Math.floor(random() * variants.length)] : { name: "is the built-in one" };
  const input = { ...pcu.settings, dialect, listen: undefined };
  const { line, tap } = damageFrom(random);
  const seen = playInField({ input, pcu, line, seed, ipVersion: random() < 0.3 ? 6 : 4 });
  const blame = [];
  for (const end of ["pcu", "sgsn"]) {
    const { cases } = await checked([tapped(seen[end], tap, random)], random() < 0.75 ? declaring(input) : UNDECLARED);
    const where = `seed ${seed}, at the ${end}, a PCU that ${pcu.name}`;
    blame.push(
      cases.flatMap(({ id, findings }) =>
        findings.map(({ verdict, detail }) => ({ verdict, text: `${where}: ${id}: ${detail}` })),
      ),
    );
  }
  return blame;
}
