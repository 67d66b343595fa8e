import { causesOf } from "../../src/report/model/causes.js";
import { runOnReachedPcu } from "../../src/runner/schedule/run.js";
import { builtin, watched } from "./run.js";

/** Flow control every second would be most of the PDUs, and so most of the time that a test takes. */
const QUIET = { flowControlInterval: 20_000 };

/** Plays the generated histories, without any script. Each bug comes with the finding that shows it. */
export async function playHistories(settings, overrides = {}) {
  const options = builtin(settings, { ...QUIET, ...overrides });
  const results = await runOnReachedPcu(watched(options.settings.dialect), options);
  const bugs = causesOf(results.cases).map(({ findings: [{ finding, result }] }) => ({ id: result.id, ...finding }));
  return { ...results, bugs };
}

export const describeBugs = (bugs) => bugs.map(({ id, message, history }) => `\n${id}: ${message} [${history}]`).join("");
