import { expect } from "chai";
import { causesOf } from "../../src/report/model/causes.js";
import { batchCase } from "../../src/runner/histories/batch.js";
import { planHistories, Repertoire } from "../../src/runner/histories/plan.js";
import { runOnReachedPcu } from "../../src/runner/schedule/run.js";
import { DIALECTS } from "../../src/settings/settings.js";
import { VARIANTS } from "../faults/variants.js";
import { builtin, describeResult, watched } from "./run.js";
import { hasTurn } from "./sample.js";

/** Flow control every second would be most of the PDUs, and so most of the time that a test takes. */
const QUIET = { flowControlInterval: 20_000 };

/** Plays the generated histories, without any script. Each bug comes with the finding that shows it. */
export async function playHistories(settings, overrides = {}) {
  const options = builtin(settings, { ...QUIET, ...overrides });
  const results = await runOnReachedPcu(watched(options.settings.dialect), options);
  const bugs = causesOf(results.cases).map(({ findings: [{ finding, result }] }) => ({ id: result.id, ...finding }));
  return { ...results, bugs };
}

/** The batches of depth 1, each as one case. A PCU that has to do everything in turn gets the fewest. */
export function historyCases(options, isParallel = false) {
  const { first } = planHistories(new Repertoire(options.settings, options.target), 1, isParallel);
  return first.map((batch, index) => ({
    ...batchCase(batch, index, options),
    id: `watch/history-${index + 1}`,
  }));
}

export const describeBugs = (bugs) => bugs.map(({ id, message, history }) => `\n${id}: ${message} [${history}]`).join("");

export function describeCleanAtDepth3(dialect) {
  describe(`histories in the dialect ${dialect} find nothing in a PCU that`, () => {
    for (const [index, variant] of [{ name: "is the built-in one" }, ...VARIANTS].entries()) {
      if (variant.dialects?.includes(dialect) === false) continue;
      const depth = index === 0 || hasTurn(dialect, DIALECTS, index) ? 3 : 2;
      it(`${variant.name}, at depth ${depth}`, async () => {
        const { bugs, cases, histories } = await playHistories({ ...variant.settings, dialect, depth }, variant);
        expect(bugs, describeBugs(bugs)).to.be.empty;
        expect(cases.filter(({ verdict }) => verdict !== "pass" && verdict !== "skip").map(describeResult)).to.deep.equal([]);
        // Without BSSGP, some episodes end in a state that the wire does not show, and nothing follows those.
        expect(histories.played).to.be.above(0.8 * histories.planned);
      });
    }
  });
}
