import { expect } from "chai";
import { describeResult, runScript } from "../support/run.js";

const up = (rest) => async (context) => {
  await context.sgsn.bringUp();
  await rest(context);
};
const missing = up(({ sgsn }) => sgsn.expect("NS-BLOCK"));

const TABLE = [
  ["a confirmed shall", missing, { checks: ["7.2-f"] }, /^fail/],
  ["an unconfirmed shall", missing, { checks: ["7.2.1-h"] }, /^warn/],
  ["a should", missing, { checks: ["manual-c"] }, /^warn/],
  ["a warning under --strict", missing, { checks: ["manual-c"], strict: true }, /^fail/],
  [
    "a step that names a surer rule",
    up(({ sgsn }) => sgsn.expect("NS-BLOCK", { rule: "7.2-f" })),
    { checks: ["manual-c"] },
    /^fail/,
  ],
  [
    "a failure after more warnings than a report keeps",
    up(({ warn, fail }) => {
      for (let count = 0; count < 300; count++) warn("odd");
      fail("broken");
    }),
    {},
    /^fail .* broken/,
  ],
  ["a Chai assertion", up(() => expect(1).to.equal(2)), {}, /^fail .* expected 1 to equal 2/],
  ["a failure that the script catches", up(({ sgsn }) => sgsn.expect("NS-BLOCK").catch(() => {})), {}, /^fail/],
  ["a failure and then a skip", up(({ sgsn, skip }) => sgsn.expect("NS-BLOCK").catch(() => skip("never mind"))), {}, /^fail/],
  [
    "a failure in the set-up",
    up(({ sgsn }) => sgsn.given("get there", () => sgsn.expect("NS-BLOCK"))),
    {},
    /^inconclusive .* could not get there/,
  ],
  [
    "a PCU that cannot be brought up",
    missing,
    { pcu: { user: { receive: () => {} } } },
    /^inconclusive .* could not bring the PCU into service/,
  ],
  ["a crash in the set-up", missing, { checks: ["manual-c"], pcu: { user: { receive: () => null.x } } }, /^fail .* crashed/],
  ["a need that is not met", missing, { needs: ["bssgp"], settings: { bssgp: false } }, /^skip .* the setting bssgp/],
  ["a throw", up(() => null.x), {}, /^error .* \(test\/run\/verdicts.test.js:\d+\)/],
  ["a rejection without an error", up(() => Promise.reject(undefined)), {}, /^error/],
  [
    "a forgotten await on a step that fails",
    up(({ sgsn }) => void sgsn.expect("NS-BLOCK")),
    {},
    /^error .* did not await expect\(\)/,
  ],
  [
    "a forgotten await on a step that passes",
    up(({ sgsn }) => {
      sgsn.expectResponsive();
      return sgsn.wait(5000);
    }),
    {},
    /^error .* did not await expectResponsive/,
  ],
  [
    "a forgotten await that makes a later step fail",
    up(({ sgsn }) => {
      sgsn.wait(40_000);
      return sgsn.expect("NS-ALIVE");
    }),
    {},
    /^error .* did not await wait/,
  ],
  ["a body that does nothing", async () => {}, {}, /^error .* judged nothing/],
  ["a body that never ends", up(() => new Promise(() => {})), { timeLimit: 1 }, /^error .* did not end within/],
  ["a mistyped PDU", up(({ sgsn }) => sgsn.expectSilence("NS-BLOK")), {}, /^error .* no PDU type/],
  ["a mistyped field", up(({ sgsn }) => sgsn.expect("NS-ALIVE", { nsvic: 1 })), {}, /^error .* "nsvic"/],
  ["a mistyped option", up(({ sgsn }) => sgsn.expectSilence("NS-BLOCK", { witin: 1 })), {}, /^error .* "witin"/],
  ["a mistyped rule", up(({ sgsn }) => sgsn.expect("NS-BLOCK", { rule: "7.2-z" })), {}, /^error .* no requirement "7.2-z"/],
  [
    "a throw in a replaced answer",
    async ({ sgsn }) => {
      sgsn.replace("NS-RESET", () => null.x);
      await sgsn.bringUp();
    },
    {},
    /^error/,
  ],
];

describe("the verdict on", () => {
  for (const [name, body, options, expected] of TABLE) {
    it(`${name} is ${/\w+/.exec(expected.source)}`, async () => {
      expect(describeResult(await runScript(body, options))).to.match(expected);
    });
  }
});
