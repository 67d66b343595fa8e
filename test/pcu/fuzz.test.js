import { expect } from "chai";
import fc from "fast-check";
import { PDU_TYPES } from "../../src/protocol/ns/codec/layouts.js";
import { DIALECTS } from "../../src/settings/settings.js";
import { datagrams, FUZZ } from "../support/arbitraries.js";
import { describeResult, runScript } from "../support/run.js";

describe("the built-in PCU under arbitrary datagrams", () => {
  for (const dialect of DIALECTS) {
    it(`stays up and sends only well-formed PDUs in the dialect ${dialect}`, async () => {
      const property = fc.asyncProperty(
        fc.boolean(),
        fc.array(fc.tuple(datagrams, fc.nat(4000)), { maxLength: 20, size: "max" }),
        async (isUp, steps) => {
          const result = await runScript(
            async ({ sgsn }) => {
              sgsn.allow(...PDU_TYPES);
              if (!isUp) for (const type of ["NS-RESET", "SNS-CONFIG"]) sgsn.withhold(type);
              await (isUp ? sgsn.bringUp() : sgsn.expectStart());
              for (const [bytes, pause] of steps) {
                sgsn.send(bytes);
                await sgsn.wait(pause);
              }
            },
            { settings: { dialect }, checks: ["9.1-a"] },
          );
          expect(describeResult(result)).to.match(/^pass/);
        },
      );
      await fc.assert(property, { ...FUZZ, numRuns: FUZZ.numRuns / 20 });
    });
  }
});
