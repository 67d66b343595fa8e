// The table of the differential test: what each way of building a PCU has to be given, on either clock.
import { expect } from "chai";
import { createTarget } from "../../src/targets/index.js";
import { resolveSettings } from "../../src/settings/settings.js";
import { makeScratch } from "../../src/platform/files/scratch.js";
import { describeResult, runCase, shipped } from "./run.js";

export const CASES = ["reset/retry-interval", "block/acknowledged", "alive/answered"];
const SETTINGS = { bssgp: false, responseTimeout: 0.5, timers: { reset: 0.5, test: 1, alive: 0.5 } };

/** A broken PCU reads one clock and waits on the other. Its repeats then come at once, or never. */
const MIX_UPS = { "waits-for-date": "interval", "reads-date": "too-few" };
const TIMERS = ["condition", "timerfd", "posix-timer"];

/** `finding` is the kind of a broken one's failure. `refusal` is why it is not stepped. A racy one is also run many times. */
export const STACKS = {
  epoll: {},
  "receive-timeout": {},
  "thread-for-each-pdu-among-threads": { isRacy: true },
  "c11-thread-for-each-pdu": { isRacy: true },
  "hook-popen": { isRacy: true },
  "hook-popen-among-threads": { isRacy: true },
  "hook-system": { isRacy: true },
  "hook-spawn": { isRacy: true },
  "helper-out-of-tree": { isRacy: true },
  "send-by-syscall": {},
  "send-by-write": {},
  "send-by-stdio": {},
  "processor-timers": {},
  "resets-signals": {},
  ...Object.fromEntries(
    TIMERS.flatMap((timer) => [
      [timer, {}],
      [`${timer}-reads-date-waits-for-date`, {}],
      ...Object.entries(MIX_UPS).map(([mixUp, finding]) => [`${timer}-${mixUp}`, { finding }]),
    ]),
  ),
  "send-tests-by-stdio": { refusal: /sent a datagram in a way that gbspec does not replace/ },
  "hook-without-environment": { refusal: /cannot open GBSPEC_BOARD/ },
  "log-flood": { refusal: /printed more than 64 MiB/ },
};

export const casesNamed = (ids) => ids.map((id) => shipped("reset-block").find((subject) => subject.id === id));

/** The command runs in a folder of its own. */
export async function optionsFor(command, clock) {
  const settings = resolveSettings(SETTINGS);
  const inScratch = ["sh", "-c", 'cd "$0" && exec "$@"', makeScratch().path, ...command];
  return { settings, target: await createTarget(undefined, { settings, clock, command: inScratch }) };
}

/** One execution of each case, so that neither a replay nor the real clock can hide a mistake of stepping. */
export async function runStack(command, clock, ids = CASES) {
  const options = await optionsFor(command, clock);
  return Promise.all(casesNamed(ids).map((subject) => runCase(subject, options)));
}

export function expectJudgement(results, { finding }, name = "") {
  const judged = results.map(({ verdict, findings }) => [verdict, findings[0]?.kind].join(" ").trim());
  expect(judged, `${name} ${results.map(describeResult)}`).to.eql([finding ? `fail ${finding}` : "pass", "pass", "pass"]);
}
