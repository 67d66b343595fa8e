import { expect } from "chai";
import fc from "fast-check";
import { renderTerminal } from "../../src/report/formats/terminal.js";
import { reportSchema } from "../../src/report/model/schema.js";
import { DIALECTS } from "../../src/settings/settings.js";
import { checked, declaring, record, reportOf, sniffed, UNDECLARED } from "../support/check.js";
import { FORMATS } from "../support/formats.js";

const RUNS = Number(process.env.GBSPEC_FUZZ_RUNS ?? 100);

const MUTATIONS = {
  garbled: (datagram, amount) => ({
    ...datagram,
    payload: datagram.payload.map((octet, index) => (index === amount % 9 ? amount : octet)),
  }),
  cut: (datagram, amount) => ({ ...datagram, payload: datagram.payload.subarray(0, amount % 12) }),
  turned: (datagram) => ({ ...datagram, from: datagram.to, to: datagram.from }),
  moved: (datagram, amount) => ({ ...datagram, from: { ...datagram.from, port: datagram.from.port + (amount % 3) } }),
  mistimed: (datagram, amount) => ({ ...datagram, at: datagram.at + (amount - 128) ** 3 }),
  bounced: (datagram) => ({ ...datagram, unreachable: true }),
};

describe("check, on mangled exchanges,", () => {
  it("always comes to a report", async () => {
    const isPicked = ({ id }) => /^watch\/history-.?[13]$/.test(id);
    const recordings = (await Promise.all(DIALECTS.map((dialect) => record({ dialect }, {}, isPicked)))).flat();
    const exchanges = recordings.map((recording) => sniffed(recording).slice(0, 150));
    const mutation = fc.tuple(fc.nat(), fc.constantFrom(...Object.values(MUTATIONS)), fc.nat(255));
    const picks = fc.array(fc.nat(exchanges.length - 1), { minLength: 1, maxLength: 2 });
    const reports = fc.asyncProperty(
      picks,
      fc.array(mutation, { maxLength: 40, size: "max" }),
      fc.boolean(),
      async (picked, mutations, isDeclared) => {
        const datagrams = picked.flatMap((index) => exchanges[index]);
        for (const [place, change, amount] of mutations)
          datagrams[place % datagrams.length] = change(datagrams[place % datagrams.length], amount);
        const declaration = isDeclared ? declaring({}) : UNDECLARED;
        const report = reportOf(await checked([datagrams], declaration), declaration);
        reportSchema.parse(report);
        for (const render of [renderTerminal, ...Object.values(FORMATS)])
          expect(render(report).match(/.{0,16}(\bNaN\b|\bundefined\b|Infinity).{0,16}/)?.[0]).to.equal(undefined);
      },
    );
    await fc.assert(reports, { seed: 1, numRuns: RUNS });
  });
});
