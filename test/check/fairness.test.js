import { expect } from "chai";
import { checked, declaring, findingsOf } from "../support/check.js";
import { inTurn, linkOf, uplink } from "../support/exchange.js";

const { P, S, ids, test, bringUp } = linkOf();
const after = (...datagrams) => [inTurn(bringUp(), datagrams)];
const resultOf = ({ cases }, name) => cases.find(({ id }) => id === `watch/${name}`);
const block = (time) => S(time, "NS-BLOCK", { cause: 1, nsvci: 11 });

describe("check blames the PCU", () => {
  it("for a missing answer if the SGSN had to ask again, with the frames of both", async () => {
    const { verdict, findings } = resultOf(await checked(after(block(5), block(8), test(9))), "block-acknowledged");
    expect(verdict).to.equal("fail");
    expect(findings[0].message).to.include("the SGSN had to ask again");
    expect(findings[0].frames).to.deep.equal([{ frame: 8 }, { frame: 9 }]);
  });

  it("for a test that had to be repeated", async () => {
    const results = await checked(after(S(5, "NS-ALIVE"), S(8, "NS-ALIVE"), P(8.01, "NS-ALIVE-ACK")));
    expect(resultOf(results, "alive-answered").verdict).to.equal("fail");
  });

  it("not for an unknown IE if it answers no plain test either", async () => {
    const odd = [11, 14].map((time) => S(time, Uint8Array.of(0x0a, 0x7f, 0x81, 0)));
    const blamed = async (...plain) => findingsOf(await checked(after(plain, odd))).map((finding) => finding.split(":")[0]);
    expect(await blamed()).to.deep.equal(["watch/surplus-skipped"]);
    expect(await blamed(S(5, "NS-ALIVE"), S(8, "NS-ALIVE"))).to.deep.equal(["watch/alive-answered"]);
  });

  it("for a fault in a PDU itself", async () => {
    const results = await checked(after(S(5, "NS-RESET", { cause: 1, ...ids }), P(5.01, "NS-RESET-ACK", { nsvci: 11 })));
    expect(resultOf(results, "well-formed").findings[0]).to.deep.include({ verdict: "fail", frames: [{ frame: 9 }] });
  });

  it("for data on a blocked NS-VC only if the SGSN confirms that it was blocked", async () => {
    const data = [block(5), P(5.01, "NS-BLOCK-ACK", { nsvci: 11 }), P(9, uplink())];
    expect(resultOf(await checked(after(data)), "no-data-while-blocked").verdict).to.equal("skip");
    const confirmed = after(data, S(9.01, "NS-STATUS", { cause: 3, nsvci: 11 }));
    expect(resultOf(await checked(confirmed), "no-data-while-blocked").verdict).to.equal("fail");
  });

  it("for a timer only if it is declared, and otherwise measures it", async () => {
    const slow = after([60.05, 120.06, 180.07].map(test));
    const undeclared = await checked(slow);
    expect(findingsOf(undeclared)).to.deep.equal([]);
    expect(undeclared.capture.pcus[0].timers[0]).to.include({ name: "Tns-test", measuredMs: 60_000, intervals: 3 });
    expect(findingsOf(await checked(slow, declaring({ timers: { test: 60 } })))).to.deep.equal([]);
    expect(findingsOf(await checked(slow, declaring({ timers: { test: 80 } })))).to.deep.equal([
      "watch/test-period: Tns-test measures 60 s over 3 intervals, not 80 s ± 8 s",
    ]);
  });

  it("for a test too many only if that had no answer either", async () => {
    const tests = Array.from({ length: 12 }, (_, index) => P(30.05 + 3 * index, "NS-ALIVE"));
    expect(findingsOf(await checked(after(tests, S(63.06, "NS-ALIVE-ACK"), test(93.06)), declaring({})))).to.deep.equal([]);
    expect(findingsOf(await checked(after(tests, bringUp(66.05)), declaring({})))).to.deep.equal([
      "watch/alive-given-up: NS-ALIVE went on past its 10 retries, and it had no answer either",
    ]);
  });

  it("for more repeats than are declared", async () => {
    const repeats = [5, 8, 11, 14, 17].map((time) => P(time, "NS-BLOCK", { cause: 1, nsvci: 11 }));
    const capture = after(
      [30.05].map(test),
      repeats.map((repeat) => ({ ...repeat, at: repeat.at + 30_000 })),
    );
    expect(findingsOf(await checked(capture))).to.deep.equal([]);
    expect(findingsOf(await checked(capture, declaring({})))).to.deep.equal([
      "watch/block-given-up: NS-BLOCK went on past its 3 retries",
    ]);
  });
});

describe("check does not blame the PCU", () => {
  const EXCUSES = [
    ["for an answer that the SGSN did not ask for again", [block(5), test(30.05)]],
    ["for what would follow the last frame", [block(5)]],
    ["for a lost answer before the SGSN's next test", [S(5, "NS-ALIVE"), S(10, "NS-ALIVE"), P(10.01, "NS-ALIVE-ACK")]],
    ["for an answer whose request was lost", [P(5, "NS-ALIVE-ACK"), P(6, "NS-UNBLOCK-ACK"), P(7, "NS-RESET-ACK", ids)]],
    ["for a test that was lost", [test(60.06), test(90.07)]],
    [
      "for requests that never reached it",
      [5, 8, 11].flatMap((time) => [block(time), { ...block(time + 0.001), unreachable: true }]),
    ],
    ["for the SGSN's malformed PDUs", [5, 8].map((time) => S(time, "NS-BLOCK", { cause: 1 }))],
    ["for a PDU that NS-STATUS quotes", [S(5, "NS-STATUS", { cause: 0x0d, pdu: Uint8Array.of(0x03, 0x01) })]],
  ];
  for (const [name, datagrams] of EXCUSES) {
    it(name, async () => {
      const results = await checked(after(datagrams), declaring({}));
      expect(findingsOf(results)).to.deep.equal([]);
      expect(results.incompleteReason).to.equal(undefined);
    });
  }
});
