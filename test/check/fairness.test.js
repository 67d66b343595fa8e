import { expect } from "chai";
import { checked, declaring, findingsOf } from "../support/check.js";
import { inTurn, linkOf, uplink } from "../support/exchange.js";

const { P, S, ids, test, bringUp, configure } = linkOf();
const after = (...datagrams) => [inTurn(bringUp(), datagrams)];
const resultOf = ({ cases }, name) => cases.find(({ id }) => id === `watch/${name}`);
const answeredTest = (time) => [S(time, "NS-ALIVE"), P(time + 0.01, "NS-ALIVE-ACK")];
const block = (time) => S(time, "NS-BLOCK", { cause: 1, nsvci: 11 });

describe("check blames the PCU", () => {
  it("with a warning that gives both explanations, if it answers every NS-ALIVE and no NS-BLOCK", async () => {
    const { verdict, findings } = resultOf(
      await checked(after([5, 8, 11, 14].map(block), answeredTest(20))),
      "block-acknowledged",
    );
    expect(verdict).to.equal("warn");
    expect(findings[0].message).to.match(/draws no NS-BLOCK-ACK.*loss on the line.*less likely.* 4 of 4 occasions/);
    expect(findings[0].frames).to.deep.equal([8, 9, 10, 11].map((frame) => ({ frame })));
  });

  it("with no more than a warning for that, even if the rule is set to fail", async () => {
    const capture = after([5, 8, 11, 14].map(block), answeredTest(20));
    const results = await checked(capture, declaring({ rules: { "7.2-f": "fail" } }));
    expect(resultOf(results, "block-acknowledged").verdict).to.equal("warn");
  });

  it("not for an unknown IE if it answers no plain test either", async () => {
    const tests = (times, pdu) => times.map((time) => S(time, pdu));
    const odd = [tests([17, 20, 23, 26], Uint8Array.of(0x0a, 0x7f, 0x81, 0)), [30.05, 60.06, 90.07].map(test)];
    const blamed = async (...plain) => findingsOf(await checked(after(plain, odd))).map((finding) => finding.split(":")[0]);
    expect(await blamed()).to.deep.equal(["watch/surplus-skipped"]);
    expect(await blamed(tests([5, 8, 11, 14], "NS-ALIVE"))).to.deep.equal(["watch/alive-answered"]);
  });

  it("for a fault in a PDU itself", async () => {
    const results = await checked(after(S(5, "NS-RESET", { cause: 1, ...ids }), P(5.01, "NS-RESET-ACK", { nsvci: 11 })));
    expect(resultOf(results, "well-formed").findings[0]).to.deep.include({ verdict: "fail", frames: [{ frame: 9 }] });
  });

  it("for data on a blocked NS-VC, with a failure only if the SGSN confirms that it was blocked", async () => {
    const data = [block(5), P(5.01, "NS-BLOCK-ACK", { nsvci: 11 }), P(9, uplink())];
    expect(resultOf(await checked(after(data)), "no-data-while-blocked").verdict).to.equal("skip");
    expect(resultOf(await checked(after(data, test(30.05), P(31, uplink()))), "no-data-while-blocked").verdict).to.equal("warn");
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

  it("for a timer that is a little wrong, with a failure only after many intervals", async () => {
    const verdictAfter = async (count) => {
      const resets = Array.from({ length: count + 1 }, (_, index) => P(10 + 3.5 * index, "NS-RESET", { cause: 1, ...ids }));
      return resultOf(await checked(after(resets), declaring({ retries: { reset: "unlimited" } })), "reset-repeated").verdict;
    };
    expect([await verdictAfter(2), await verdictAfter(3), await verdictAfter(8)]).to.deep.equal(["skip", "warn", "fail"]);
  });

  it("for a Tns-test as short as Tns-alive, once it has made more tests than one series has", async () => {
    const findingsAfter = async (count) =>
      findingsOf(await checked(after(Array.from({ length: count }, (_, index) => test(3.05 + 3.01 * index))), declaring({})));
    expect(await findingsAfter(10)).to.deep.equal([]);
    expect(await findingsAfter(20)).to.deep.equal(["watch/test-period: Tns-test measures 3 s over 20 intervals, not 30 s ± 3 s"]);
  });

  describe("for silence after an outage", () => {
    const other = linkOf({ pcu: { address: "10.0.1.1", port: 514 }, sgsn: { address: "10.0.0.9", port: 514 } });
    const every = (step, from, to, make) =>
      Array.from({ length: Math.floor((to - from) / step) + 1 }, (_, index) => make(from + step * index));
    const chatter = (to) => every(20, 1, to, (time) => other.P(time, Buffer.from("<14>tick")));
    const outage = [every(3, 30, 60, (time) => P(time, "NS-ALIVE")), P(62, uplink())];
    const verdictOf = async (declaration, ...datagrams) =>
      resultOf(await checked(after(outage, datagrams), declaration), "reconnects").verdict;

    it("as long as the capture sees its host", async () => {
      const verdicts = [];
      for (const end of [81, 141, 401]) verdicts.push(await verdictOf(declaring({}), chatter(end)));
      expect(verdicts).to.deep.equal(["skip", "warn", "fail"]);
    });

    it("not if only other hosts are seen, or the host only at the end", async () => {
      expect(
        await verdictOf(
          declaring({}),
          every(20, 1, 401, (time) => other.S(time, Buffer.from("<14>tock"))),
        ),
      ).to.equal("skip");
      expect(await verdictOf(declaring({}), chatter(61), other.P(400, Buffer.from("<14>tick")))).to.equal("skip");
    });

    it("not if it is declared to wait for the SGSN, has stopped, or has come back from another port", async () => {
      expect(await verdictOf(declaring({ passive: true }), chatter(401))).to.equal("skip");
      expect(await verdictOf(declaring({}), chatter(401), { ...S(70, "NS-ALIVE"), unreachable: true })).to.equal("skip");
      const moved = linkOf({ pcu: { address: "10.0.1.1", port: 40_000 } });
      expect(await verdictOf(declaring({}), chatter(401), moved.bringUp(64))).not.to.be.oneOf(["warn", "fail"]);
    });

    it("not in IP-SNS while the host tests another path", async () => {
      const path = linkOf({ pcu: { address: "10.0.1.1", port: 2158 }, sgsn: { address: "10.0.0.2", port: 19999 } });
      const results = await checked([inTurn(configure(), outage, every(30, 5, 400, path.test), path.P(6, uplink()))]);
      expect(findingsOf(results)).to.deep.equal([]);
    });

    it("also in IP-SNS", async () => {
      const results = await checked([inTurn(configure(), outage, chatter(401))]);
      expect(resultOf(results, "reconnects").findings[0]).to.include({ verdict: "fail", rule: "7.4b-g" });
    });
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
    ["for a request that had to be repeated", [block(5), block(8), P(8.01, "NS-BLOCK-ACK", { nsvci: 11 }), test(30.05)]],
    ["for a short cut", [answeredTest(2), [5, 8, 11, 14].map((time) => S(time, "NS-ALIVE")), answeredTest(17), test(30.05)]],
    ["for answers that take long", [5, 15, 25, 35].map((time) => [S(time, "NS-ALIVE"), P(time + 1.5, "NS-ALIVE-ACK")])],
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
