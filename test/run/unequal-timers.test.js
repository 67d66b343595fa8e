import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { makeScratch } from "../../src/platform/files/scratch.js";
import { assembleReport } from "../../src/runner/schedule/assemble.js";
import { runOnReachedPcu } from "../../src/runner/schedule/run.js";
import { resolveSettings } from "../../src/settings/settings.js";
import { CommandTarget } from "../../src/targets/command.js";
import { equalTimersIn, TIMER_NAMES, unequalTimers } from "../../src/targets/timers.js";
import timerFaults from "../faults/timers.js";
import { builtin, runCase, shipped } from "../support/run.js";

const CASES = shipped("reset-block").filter(({ id }) => id.startsWith("timers/"));

async function reportWithFixedTimers(timers) {
  const options = builtin({ timers });
  options.target.settableTimers = undefined;
  return assembleReport(await runOnReachedPcu(CASES, options), { ...options, startedAt: "", knownFailures: new Map() });
}

describe("unequal timers", () => {
  it("are whole seconds, and leave Tns-alive and Tns-test as they are", () => {
    const timers = unequalTimers(resolveSettings(), TIMER_NAMES);
    expect(timers).to.deep.equal({ alive: 3000, test: 30_000, reset: 4000, block: 5000, snsProv: 6000 });
  });

  it("keep Tsns-prov within its range", () => {
    const settings = resolveSettings({ dialect: "sns", timers: { test: 10, snsProv: 10 } });
    expect(unequalTimers(settings, TIMER_NAMES).snsProv).to.equal(8000);
  });

  it("move only what can be set", () => {
    const settings = resolveSettings();
    const timers = unequalTimers(settings, ["reset"]);
    expect(equalTimersIn({ ...settings, timers })).to.equal("timers.alive and timers.block cannot be told apart");
  });

  it("show what equal ones hide", async () => {
    const usual = shipped("reset-block").find(({ id }) => id === "reset/retry-interval");
    expect((await runCase(usual, builtin({}, timerFaults[0]))).verdict).to.equal("pass");
    const { verdict, notes } = await runCase(CASES[0], builtin({}, timerFaults[0]));
    expect(verdict).to.equal("fail");
    expect(notes).to.include("the interval is that of Tns-block");
  });

  it("skip their cases, with one note, where equal ones cannot be changed", async () => {
    const { summary, notes } = await reportWithFixedTimers({});
    expect(summary.skip).to.equal(CASES.length);
    expect(notes).to.have.length(1);
    expect(notes[0]).to.include("timers.alive, timers.reset and timers.block cannot be told apart");
  });

  it("may be the declared ones", async () => {
    const { summary, notes } = await reportWithFixedTimers({ reset: 7, block: 2 });
    expect([summary.pass, notes]).to.deep.equal([CASES.length, []]);
  });

  it("are set for a command where its arguments or its template have the placeholder", () => {
    const scratch = makeScratch();
    try {
      const template = join(scratch.path, "pcu.conf");
      writeFileSync(template, "prov = ${GBSPEC_TIMER_SNS_PROV}\n");
      const command = ["pcu", "--reset={GBSPEC_TIMER_RESET}", "{GBSPEC_TEMPLATE}"];
      const target = new CommandTarget({ settings: resolveSettings({ template }), command });
      expect(target.settableTimers).to.deep.equal(["reset", "snsProv"]);
    } finally {
      scratch.remove();
    }
  });
});
