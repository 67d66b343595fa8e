import { expect } from "chai";
import { stripVTControlCharacters } from "node:util";
import { renderTerminal } from "../../src/report/formats/terminal.js";
import { FORMATS } from "../support/formats.js";
import { reportOn } from "../support/report.js";
import { crash, nothing, sending, when } from "../support/seed.js";

const terminal = (report) => stripVTControlCharacters(renderTerminal(report));
const named = (rows, wanted) => rows.find(({ name, id }) => (name ?? id) === wanted);
const ignoring = (type) => ({ path: { receive: when((_path, pdu) => pdu.type === type, nothing) } });

describe("the statement of compliance", () => {
  describe("findings", () => {
    it("report one missing IE once, on one screen, and leave each case its verdict", async () => {
      const report = await reportOn(["status", "malformed"], {
        pcu: sending("NS-STATUS", (fields) => ({ ...fields, pdu: undefined })),
      });
      const failed = report.cases.filter(({ verdict }) => verdict === "fail").map(({ id }) => id);
      expect(failed).to.include.members(["status/quotes-long-pdu", "status/ies-match-cause"]);
      expect(report.causes).to.have.length(1);
      expect(report.causes[0].cases).to.have.members(failed);
      expect(report.causes[0].message)
        .to.include("NS-STATUS")
        .and.match(/without NS PDU|NS PDU is missing/);
      expect(terminal(report).split("\n")).to.have.length.below(40);
      expect(FORMATS["junit.xml"](report).match(/<failure /g)).to.have.length(failed.length);
      const departing = [...report.messages, ...report.ies].filter(({ status }) => status === "departs");
      expect(departing.map(({ name, causes }) => `${name} ${causes}`)).to.deep.equal(["NS-STATUS F1", "NS PDU F1"]);
    });

    it("gather the many cases of one refusal, and name each", async () => {
      const pcu = { path: { reject: (original, pdu) => original(pdu, "protocol-error") } };
      const report = await reportOn(["malformed/{reset,block,block-ack}-without-ns*"], { pcu });
      expect(report.cases).to.have.length(4);
      expect(report.causes.map(({ cases }) => cases.length)).to.deep.equal([report.cases.length]);
      for (const text of [terminal(report), FORMATS["report.md"](report)]) {
        expect(text.match(/\bexpected\b.*NS-STATUS/g)).to.have.length(1);
        for (const { id } of report.cases) expect(text).to.include(id);
      }
      expect(terminal(report)).to.include(`Failed: ${report.cases.length} failures, from 1 finding`);
    });

    it("are one where a script and a watcher see the same", async () => {
      const report = await reportOn(["reset/retry-limit", "watch/reset-given-up"], {
        pcu: { actual: { retries: { reset: 9 } } },
      });
      expect(report.causes.map(({ cases }) => cases)).to.deep.equal([["reset/retry-limit", "watch/reset-given-up"]]);
    });

    it("blame a wrong cause value on the Cause IE, and not on the IEs that go with it", async () => {
      const pcu = sending("NS-STATUS", () => ({ cause: "pdu-not-compatible", pdu: Uint8Array.of(0) }));
      const { causes, ies } = await reportOn(["block/data-draws-status", "watch/blocked-data-reported"], { pcu });
      expect(causes.filter(({ rule }) => rule === "7.2.1-d").map(({ cases }) => cases.length)).to.deep.equal([2]);
      expect(ies.filter(({ status }) => status === "departs").map(({ name }) => name)).to.deep.equal(["Cause"]);
    });

    it("are sorted with the most severe first, whatever the order of their cases", async () => {
      const pcu = {
        actual: { timers: { reset: 2000 }, retries: { reset: 9 } },
        path: { receive: when((_path, pdu) => pdu.type === "NS-STATUS", crash) },
        ...sending("NS-RESET-ACK", nothing),
      };
      const ids = [
        "reset/retry-limit",
        "reset/retry-interval",
        "reset/acknowledged-while-blocked",
        "status/without-cause-not-answered",
      ];
      const report = await reportOn(ids, { pcu });
      expect(report.causes.map(({ id, gravity, example }) => `${id} ${gravity} ${example.case}`)).to.deep.equal([
        "F1 crash status/without-cause-not-answered",
        "F2 link-down reset/acknowledged-while-blocked",
        "F3 failure reset/retry-interval",
        "F4 warning reset/retry-limit",
      ]);
      expect(terminal(report))
        .to.match(/\n {2}F1 {2}crash .*\n {2}F2 {2}link stays down .*\n {2}F3 {2}failure .*\n\nTested: /)
        .and.include("4 findings: 1 crash, 1 leaves the link down, 1 other failure, 1 warning");
    });

    it("list the cases that they prevent, and leave their rule broken when they are known", async () => {
      const knownFailures = new Map([["reset/initiated", { reason: "ticket 7" }]]);
      const report = await reportOn(["reset/initiated", "reset/crossing"], { pcu: sending("NS-RESET", nothing), knownFailures });
      expect(report.causes).to.have.length(1);
      expect(report.causes[0]).to.deep.include({ known: true, cases: ["reset/initiated"], blocked: ["reset/crossing"] });
      expect([report.exitCode, named(report.requirements, "manual-a").status]).to.deep.equal([0, "broken"]);
      expect(named(report.requirements, "7.3-h")).to.deep.include({ status: "not-judged", causes: ["F1"] });
    });

    it("count a warning as a failure under --strict", async () => {
      const outcome = async (strict) => {
        const { causes, requirements } = await reportOn(["reset/retry-limit"], {
          pcu: { actual: { retries: { reset: 9 } } },
          strict,
        });
        return [causes[0].gravity, named(requirements, "manual-c").status];
      };
      expect([await outcome(false), await outcome(true)]).to.deep.equal([
        ["warning", "warned"],
        ["failure", "broken"],
      ]);
    });
  });

  describe("the tables of messages and IEs", () => {
    it("count what the trace shows, and nothing else", async () => {
      const { cases, messages, ies } = await reportOn(["block/acknowledged"]);
      const sent = (name) => cases[0].trace.filter(({ kind, text }) => kind === "received" && text.split(" ")[0] === name).length;
      expect(messages.map((row) => row.sent)).to.deep.equal(messages.map(({ name }) => sent(name)));
      expect(named(messages, "NS-BLOCK")).to.include({ clause: "9.2.3", code: 4, sent: 0, accepted: 1, status: "complies" });
      expect(named(messages, "NS-BLOCK-ACK")).to.include({ sent: 1, accepted: 0 });
      expect(named(messages, "NS-RESET-ACK")).to.include({ sent: 0, accepted: 1 });
      expect(named(ies, "NS PDU")).to.include({ clause: "10.3.3", code: 2, status: "not-seen" });
      expect(messages.filter(({ name }) => name.startsWith("SNS"))).to.deep.equal([]);
    });

    for (const [type, selector] of [
      ["NS-BLOCK", "block/acknowledged"],
      ["NS-BLOCK-ACK", "block"],
      ["NS-RESET-ACK", "reset"],
    ]) {
      it(`do not credit a PCU with an ${type} that it ignores`, async () => {
        const { messages } = await reportOn([selector], { pcu: ignoring(type) });
        expect(named(messages, type)).to.include({ accepted: 0, status: "departs" });
      });
    }

    it("mark both a wrong SNS-ACK and its request", async () => {
      const pcu = sending("SNS-ACK", (fields) => ({ ...fields, cause: "unknown-ip-endpoint" }));
      const { messages } = await reportOn(["sns/delete-with-other-weights"], { settings: { dialect: "sns" }, pcu });
      expect(messages.filter(({ status }) => status === "departs").map(({ name }) => name)).to.deep.equal([
        "SNS-ACK",
        "SNS-DELETE",
      ]);
    });
  });

  it("sums up what was not judged by the setting that decides it", async () => {
    const settings = { bssgp: false, retries: { reset: "unlimited" } };
    const report = await reportOn(["unitdata/in-order", "watch/data-carried", "reset/retry-limit", "alive/answered"], {
      settings,
    });
    expect(
      report.notJudged.filter(({ setting }) => setting).map(({ setting, cases }) => [setting, cases.toSorted()]),
    ).to.deep.equal([
      ["bssgp", ["unitdata/in-order", "watch/data-carried"]],
      ["retries.reset", ["reset/retry-limit"]],
    ]);
    const open = report.requirements.filter(({ status }) => status === "not-judged").map(({ id }) => id);
    expect([...new Set(report.notJudged.flatMap(({ requirements }) => requirements))]).to.have.members(open);
    expect(named(report.requirements, "7.4-b").remark).to.match(/^\d+ trials passed$/);
  });
});
