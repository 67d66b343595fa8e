import { expect } from "chai";
import sinon from "sinon";
import { octets } from "../../src/index.js";
import { builtin, describeResult, runCase, runScript, shipped } from "../support/run.js";
import { andThen } from "../support/seed.js";

async function passes(body, options) {
  expect(describeResult(await runScript(body, options))).to.equal("pass test/script: ");
}

describe("the peer", () => {
  it("withholds just the next n answers", () =>
    passes(async ({ sgsn }) => {
      sgsn.withhold("NS-RESET", { next: 2 });
      await sgsn.bringUp();
      expect(sgsn.received("NS-RESET").map(({ at }) => at)).to.deep.equal([0, 3000, 6000]);
    }));

  it("delays an answer", () =>
    passes(async ({ sgsn }) => {
      sgsn.delay("NS-RESET", 1234);
      expect((await sgsn.expect("NS-UNBLOCK", { within: 2000 })).at).to.equal(1234);
    }));

  it("replaces an answer, and goes back to the usual one", () =>
    passes(async ({ sgsn }) => {
      const answer = sinon.spy(() => sgsn.send("NS-RESET-ACK", { nsei: 1 }));
      sgsn.replace("NS-RESET", answer);
      await sgsn.wait(4000);
      sgsn.answerNormally("NS-RESET");
      await sgsn.bringUp();
      sinon.assert.calledTwice(answer);
      sinon.assert.alwaysCalledWithMatch(answer, { type: "NS-RESET", nsvci: 101 });
    }));

  it("returns the first of several PDUs to come", () =>
    passes(async ({ sgsn }) => {
      await sgsn.bringUp();
      sgsn.send("NS-BLOCK", { nsvci: 7 });
      expect((await sgsn.expectOneOf(["NS-BLOCK-ACK", "NS-STATUS"])).cause).to.equal("nsvc-unknown");
    }));

  it("lets no PDU meet two expectations, nor one from before the script acted", async () => {
    const result = await runScript(async ({ sgsn }) => {
      await sgsn.bringUp();
      expect(await sgsn.receive("NS-RESET")).to.equal(undefined);
      sgsn.send("NS-ALIVE");
      await sgsn.expect("NS-ALIVE-ACK");
      await sgsn.expect("NS-ALIVE-ACK");
    });
    expect(describeResult(result)).to.equal("fail test/script: no NS-ALIVE-ACK within 1 s");
  });

  it("gives expected and actual in one notation, and marks the PDU", async () => {
    const { findings, trace } = await runScript(async ({ sgsn }) => {
      await sgsn.bringUp();
      sgsn.send("NS-BLOCK");
      await sgsn.expect("NS-BLOCK-ACK", { nsvci: 102 });
    });
    expect(findings[0]).to.include({ expected: "NS-BLOCK-ACK nsvci=102 within 1 s", actual: "NS-BLOCK-ACK nsvci=101" });
    expect(findings[0].location).to.match(/^test\/peer\/peer.test.js:\d+$/);
    expect(trace.filter(({ offending }) => offending).map(({ hex }) => hex)).to.deep.equal(["0501820065"]);
  });

  for (const [interval, verdict] of [
    [2699, "fail"],
    [2700, "pass"],
    [3300, "pass"],
    [3301, "fail"],
  ]) {
    it(`gives an interval of ${interval} ms a ${verdict} against 3 s`, async () => {
      const subject = shipped("reset-block").find(({ id }) => id === "reset/retry-interval");
      const result = await runCase(subject, builtin({}, { actual: { timers: { reset: interval } } }));
      expect(result.verdict).to.equal(verdict);
      expect(result.measurements[0]).to.include({ measuredMs: interval, targetMs: 3000, allowanceMs: 300 });
    });
  }

  it("warns of a PDU that nothing expected, unless it is allowed", async () => {
    const script =
      (allowed) =>
      async ({ sgsn }) => {
        await sgsn.bringUp();
        sgsn.allow(...allowed);
        sgsn.send("NS-ALIVE");
      };
    expect(describeResult(await runScript(script([])))).to.match(/^warn .* sent NS-ALIVE-ACK, which nothing called for/);
    await passes(script(["NS-ALIVE-ACK"]));
  });

  it("checks the form of a PDU that met its expectation", async () => {
    const pcu = {
      entity: { encode: (original, type, fields) => octets(original(type, fields), type === "NS-BLOCK-ACK" ? "01820065" : "") },
    };
    const result = await runScript(
      async ({ sgsn }) => {
        await sgsn.bringUp();
        sgsn.send("NS-BLOCK");
        await sgsn.expect("NS-BLOCK-ACK");
      },
      { pcu },
    );
    expect(result.findings[0]).to.include({
      rule: "9.1-a",
      verdict: "fail",
      detail: "the PCU sent a malformed NS-BLOCK-ACK: NS-VCI is repeated",
    });
  });

  it("ends a case in which the PCU floods the link, and caps its trace", async () => {
    const pcu = { path: { onBlock: andThen((path) => Array.from({ length: 5000 }, () => path.send("NS-ALIVE-ACK"))) } };
    const result = await runScript(
      async ({ sgsn }) => {
        await sgsn.bringUp();
        sgsn.send("NS-BLOCK");
        await sgsn.wait(1000);
      },
      { pcu },
    );
    expect(describeResult(result)).to.match(/^fail .* more than 1000 datagrams in one second/);
    expect(result.trace.length).to.be.below(300);
    expect(result.trace.some(({ text }) => /^\d+ more PDUs .* only in the capture/.test(text))).to.equal(true);
  });

  for (const dialect of ["reset-block", "sns"]) {
    it(`keeps every verdict of the dialect ${dialect} while a third party sends to it (long)`, async () => {
      const disturbed = [];
      for (const subject of shipped(dialect)) {
        const options = builtin({ dialect });
        sinon.spy(options.target, "prepare");
        const body = async (context) => {
          const { network, clock } = await options.target.prepare.lastCall.returnValue;
          const port = await network.open({ host: "127.0.0.9", port: 9 }, () => disturbed.push("a stranger was answered"));
          const pester = () => {
            for (const hex of ["0200810101820065048204d2", "12048204d20a01070008080001", "0a", "0501820065", "ff"])
              port.send(octets(hex), context.sgsn.address);
            clock.setTimer(700, pester);
          };
          pester();
          await subject.body(context);
        };
        const result = await runCase({ ...subject, body }, options);
        if (result.verdict !== "pass" || !result.notes.join().includes("not the PCU")) disturbed.push(describeResult(result));
      }
      expect(disturbed).to.deep.equal([]);
    });
  }
});
