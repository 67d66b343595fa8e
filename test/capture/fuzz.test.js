import { expect } from "chai";
import fc from "fast-check";
import { UsageError } from "../../src/errors.js";
import { ownCapture, read, SAMPLES, TRAFFIC } from "../support/capture-samples.js";
import { workspace } from "../support/cli.js";

const RUNS = Number(process.env.GBSPEC_FUZZ_RUNS ?? 1000);

const place = fc.noBias(fc.nat(2000));
const damaged = fc
  .record({
    sample: fc.constantFrom(...Object.values(SAMPLES), ownCapture(TRAFFIC)),
    changes: fc.array(fc.tuple(place, fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 17, 44, 0x45, 0x60, 0xff))), { minLength: 1 }),
    length: fc.option(place, { nil: undefined }),
  })
  .map(({ sample, changes, length }) => {
    const bytes = Buffer.from(sample);
    for (const [offset, value] of changes) bytes[offset % bytes.length] = value;
    return bytes.subarray(0, length);
  });

describe("a damaged capture", () => {
  const space = workspace();

  it("gives sound datagrams or a usage error", async () => {
    let readable = 0;
    const isHandled = fc.asyncProperty(damaged, async (bytes) => {
      const outcome = await read(space.write("damaged", bytes)).catch((error) => error);
      if (outcome instanceof UsageError) return;
      if (outcome instanceof Error) throw outcome;
      readable++;
      const { facts, datagrams } = outcome;
      expect(Object.values(facts.framesByKind).reduce((sum, count) => sum + count, 0)).to.equal(facts.frames);
      datagrams.forEach(({ frame, at, payload, length }, index) => {
        expect(frame).to.be.within((datagrams[index - 1]?.frame ?? 0) + 1, facts.frames);
        expect(new Date(at).getUTCFullYear()).to.be.within(1970, 9999);
        expect(payload.length).to.be.at.most(length);
      });
    });
    await fc.assert(isHandled, { seed: 1, numRuns: RUNS });
    expect(readable).to.be.within(RUNS / 4, RUNS - 1);
  });
});
