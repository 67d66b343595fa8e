import { expect } from "chai";
import { parse } from "yaml";
import { learn } from "../../src/settings/init/learn.js";
import { rounded } from "../../src/settings/init/series.js";
import { settingsText } from "../../src/settings/init/settings-text.js";
import { countPlaceholders, startingPoint } from "../../src/settings/init/starting-point.js";
import { resolveSettings } from "../../src/settings/settings.js";
import { BuiltinTarget } from "../../src/targets/builtin.js";
import { crash, nothing, seeded } from "../support/seed.js";
import { COMING_AND_GOING } from "../support/traffic.js";

const TIMERS = { reset: 1500, block: 700, test: 12_000, alive: 2000, snsProv: 4000 };
const RETRIES = { reset: 5, block: 1, unblock: 6, alive: 4, sns: 7 };
const ACTUAL = { nsei: 77, bvci: [30], timers: TIMERS, retries: RETRIES };

/** Learns the built-in PCU, changed by `seed`, on the stepped clock. `changeTarget` changes its target. */
async function learned(seed, { given = {}, changeTarget = nothing, signal, onProgress } = {}) {
  const placeholders = countPlaceholders([]);
  const start = startingPoint(resolveSettings(given), placeholders);
  const target = new BuiltinTarget({ settings: start, clock: "stepped" }, seeded(seed));
  changeTarget(target);
  const found = await learn({ target, settings: start, signal, onProgress });
  const text = settingsText({ learned: found, given, start, placeholders, usage: "gbspec run" });
  return { text, file: parse(text), settings: resolveSettings(parse(text)) };
}

const failureOf = (promise) =>
  promise.then(
    () => "no failure",
    ({ message }) => message,
  );
const lacking = (needs) => (target) => (target.lacks = (need) => (needs.test(need) ? need : undefined));
const onInstance = (change) => (target) => {
  const prepare = target.prepare.bind(target);
  target.prepare = async (request) => change(await prepare(request));
};

describe("learning a PCU", () => {
  it("notices mobiles that keep sending, and only those", async () => {
    const actual = { mobiles: true };
    expect((await learned({ actual })).text).to.include("mobiles: true # 12 mobiles sent data, and kept sending");
    expect((await learned({ actual, ...COMING_AND_GOING })).text).to.match(/mobiles: false # \d+ mobiles sent data, but not all/);
    expect((await learned({})).file).not.to.have.any.keys("mobiles");
  });

  const ways = {
    "side by side": nothing,
    "one after another": (target) => (target.isParallel = false),
    "without a restart": (target) => {
      target.isParallel = false;
      lacking(/restart/)(target);
      onInstance((instance) => ({ ...instance, arrival: "carried-over" }))(target);
    },
  };
  const shown = {
    "reset-block": {
      timers: { reset: 1.5, block: 0.7, test: 12, alive: 2 },
      retries: { reset: 5, block: 1, unblock: 6, alive: 4 },
    },
    static: { timers: { test: 12, alive: 2 }, retries: { alive: 4 } },
    sns: { timers: { test: 12, alive: 2, snsProv: 4 }, retries: { alive: 4, sns: 7 } },
  };
  for (const [way, changeTarget] of Object.entries(ways)) {
    for (const [dialect, values] of Object.entries(shown)) {
      it(`finds the dialect ${dialect} and its values, ${way}`, async () => {
        const { file } = await learned({ actual: { ...ACTUAL, dialect } }, { changeTarget });
        expect(file).to.deep.include({ dialect, bvci: 30, bssgp: true, nsei: dialect === "static" ? 1234 : 77, ...values });
        expect(file).not.to.have.any.keys("passive", "reconnectTimeout");
      });
    }
  }

  it("marks what differs from the defaults, and what it could not measure", async () => {
    const { text } = await learned({ actual: { timers: { test: 12_000 } } }, { changeTarget: lacking(/operator/) });
    expect(text).to.include("test: 12 # measured, not checked; the default is 30");
    expect(text).to.include("alive: 10 # measured, and the default");
    expect(text).to.match(/block: 3 # the default; could not be measured, as .*operator\.block/);
  });

  it("finds resets without end, and the lack of BSSGP", async () => {
    const { file } = await learned({ actual: { bssgp: false, retries: { reset: "unlimited" } } });
    expect([file.retries.reset, file.bssgp]).to.deep.equal(["unlimited", false]);
  });

  it("tells a BSSGP that ignores BVC-RESET from none", async () => {
    const { text } = await learned({ user: { receive: nothing } });
    expect(text).to.match(/bssgp: false # .*sends BSSGP, but does not answer/);
  });

  it("resets a PCU that never starts a reset, and takes its identifiers", async () => {
    const path = { reset: nothing, identifiers: () => ({ nsvci: 9, nsei: 77 }), isNamedBy: (_, { nsvci }) => nsvci === 9 };
    const { file, text } = await learned({ actual: ACTUAL, path });
    expect(file).to.deep.include({ passive: true, nsei: 77, nsvci: 9, bvci: 30 });
    expect(file.retries).to.include({ block: 1, unblock: 6, alive: 4 });
    expect(text).to.include("could not be measured, as the PCU never starts a reset");
  });

  it("finds NS-VCs that share a fixed port", async () => {
    const onOnePort = (declared) => {
      const [{ remote }] = declared.nsvcs;
      return seeded({})({ ...declared, nsvcs: [12, 11].map((nsvci) => ({ nsvci, remote })) });
    };
    const given = { listen: "127.0.0.1:24000" };
    const start = resolveSettings(given);
    const found = await learn({ target: new BuiltinTarget({ settings: start, clock: "stepped" }, onOnePort), settings: start });
    const file = parse(settingsText({ learned: found, given, start, placeholders: countPlaceholders([]), usage: "" }));
    expect(file).to.deep.include({ nsvci: [11, 12], listen: [given.listen, given.listen] });
  });

  it("allows for a PCU that is slow to start over", async () => {
    const onLost = function (original) {
      this.entity.host.setTimer(50_000, original);
    };
    expect((await learned({ path: { onLost } })).file.reconnectTimeout).to.equal(60);
  });

  it("does not count an NS-ALIVE that comes with starting over", async () => {
    const onLost = function (original) {
      this.send("NS-ALIVE");
      original();
    };
    expect((await learned({ path: { onLost } }, { given: { dialect: "sns" } })).file.retries.alive).to.equal(10);
  });

  it("loses only one measurement to a crash", async () => {
    const { file, text } = await learned({ actual: ACTUAL, path: { onLost: crash } });
    expect(file.timers).to.include({ reset: 1.5, test: 12, alive: 3 });
    expect(text).to.include("could not be measured, as the PCU crashed");
  });

  it("carries what was given, as text", async () => {
    const given = {
      command: ["./pcu", "# no", "a: b", "1.10", "x\ny", "{GBSPEC_NSEI}", "*", "\x1b[0m"],
      operator: { block: { stdin: "block #1" } },
      timers: { snsProv: "500ms" },
    };
    const { settings } = await learned({}, { given });
    expect(settings).to.deep.include({ command: given.command, operator: given.operator });
    expect(settings.timers.snsProv).to.equal(500);
  });

  it("names the remedies for a silent PCU", async () => {
    const message = await failureOf(learned({ host: { send: nothing } }));
    expect(message).to.match(/silent.*--listen.*startTimeout.*pcuAddress/s);
  });

  it("stops when it is interrupted", async () => {
    const stop = new AbortController();
    const onProgress = (line) => line.includes("timers.") && stop.abort(new Error("stopped"));
    expect(await failureOf(learned({}, { signal: stop.signal, onProgress }))).to.equal("stopped");
  });

  it("declares as many NS-VCs and cells as have placeholders", () => {
    const placeholders = countPlaceholders(["--to={GBSPEC_SGSN_PORT_3}", "$GBSPEC_BVCI ${GBSPEC_BVCI_2}"]);
    expect(startingPoint(resolveSettings(), placeholders)).to.deep.include({ nsvci: [101, 102, 103], bvci: [2, 3] });
    expect(() => countPlaceholders(["{GBSPEC_NSVCI_17}"])).to.throw("up to 16");
  });

  it("rounds to what someone would have configured", () => {
    expect([3011, 29_980, 604, 1248, 333].map((time) => rounded(time, 3000))).to.deep.equal([3000, 30_000, 600, 1250, 330]);
  });
});
