import { expect } from "chai";
import { untilSettled } from "../../src/runner/execution/tries.js";
import { builtin, shipped } from "../support/run.js";
import { nothing, sending } from "../support/seed.js";

const SOUND = {};
const DEAF = { path: { onBlock: nothing } };
const LATE = { actual: { timers: { reset: 4000 } } };
const WRONG = sending("NS-RESET-ACK", (fields) => ({ ...fields, nsei: 7 }));

/** Each execution gets the next of these PCUs, from a target that passes for a stepped process. */
async function settle(id, pcus, { isProcess = true, ...more } = {}) {
  const options = builtin();
  let count = 0;
  options.target.prepare = (request) => builtin({}, pcus[count++]).target.prepare(request);
  if (isProcess) options.target.onRealClock = () => builtin().target;
  const subject = shipped("reset-block").find((found) => found.id === id);
  const { result } = await untilSettled({ ...subject, ...more }, options);
  return `${count} ${result.verdict} ${result.findings.length} ${result.message}`;
}

describe("a stepped execution of a process", () => {
  const DISAGREE = /^2 inconclusive 0 two executions on the stepped clock disagree.*--clock real.*/;
  // prettier-ignore
  const ROWS = [
    ["is not replayed if it passes", "block/acknowledged", [SOUND], /^1 pass/],
    ["is not replayed for a wrong field", "reset/acknowledged", [WRONG], /^1 fail/],
    ["fails on a silence that the replay shows too", "block/acknowledged", [DEAF, DEAF], /^2 fail/],
    ["fails on an interval that the replay shows too", "reset/retry-interval", [LATE, LATE], /^2 fail/],
    ["is inconclusive if the replay has no silence", "block/acknowledged", [DEAF, SOUND], new RegExp(`${DISAGREE.source}NS-BLOCK-ACK`)],
    ["is inconclusive if the replay is on time", "reset/retry-interval", [LATE, SOUND], DISAGREE],
    ["is not replayed for the built-in PCU", "block/acknowledged", [DEAF], /^1 fail/, { isProcess: false }],
    ["is not replayed for a history", "block/acknowledged", [DEAF], /^1 fail/, { history: { order: 0, episodes: [] } }],
  ];
  for (const [name, id, pcus, expected, more] of ROWS)
    it(name, async () => expect(await settle(id, pcus, more)).to.match(expected));
});
