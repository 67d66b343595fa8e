import { expect } from "chai";
import { exitCodeOf, summarise, withKnownFailures } from "../../src/report/model/gate.js";
import { openKnownFailures, readKnownFailures, writeKnownFailures } from "../../src/report/model/known-failures.js";
import { workspace } from "../support/cli.js";

const IDS = ["a/one", "a/two", "a/three"];

describe("known failures", () => {
  const space = workspace();
  const read = (content) => Object.fromEntries(readKnownFailures(space.write("known.yaml", content), IDS));

  const GATE = [
    ["fail", undefined, 1],
    ["fail", {}, 0],
    ["fail", { symptom: "SIGABRT" }, 0],
    ["fail", { symptom: "on NS-RESET" }, 0],
    ["fail", { symptom: "SIGSEGV" }, 1],
    ["pass", {}, 1],
    ["warn", undefined, 0],
    ["warn", {}, 0],
    ["error", {}, 3],
    ["inconclusive", {}, 3],
    ["skip", undefined, 3],
  ];
  for (const [verdict, listed, code] of GATE) {
    it(`a lone ${verdict} that is ${listed ? `listed ${JSON.stringify(listed)}` : "not listed"} exits with ${code}`, () => {
      const known = new Map(listed && [["a/one", { reason: "why", ...listed }]]);
      const findings = [{ verdict, message: "a crash on NS-RESET", detail: "killed by SIGABRT" }];
      const result = withKnownFailures({ id: "a/one", verdict, message: findings[0].message, findings, notes: [] }, known);
      expect([result.verdict, exitCodeOf(summarise([result]), true)]).to.deep.equal([verdict, code]);
    });
  }

  it("reads reasons and symptoms, however the file was saved", () => {
    const text = "# why\r\nA/One :  slow \r\na/two:\r\n\tReason: déjà vu\r\n\tsymptom: SIGABRT\r\na/three:\r\n";
    for (const content of [text, `\ufeff${text}`, Buffer.from(`\ufeff${text}`, "utf16le")]) {
      expect(read(content)).to.deep.equal({
        "a/one": { reason: "slow", symptom: undefined },
        "a/two": { reason: "déjà vu", symptom: "SIGABRT" },
        "a/three": { reason: "no reason given", symptom: undefined },
      });
    }
    expect(read("# none yet\n")).to.deep.equal({});
  });

  it("does not guess a code page, but lets one be in comments unless it would rewrite them", () => {
    expect(() => read(Buffer.from("a/one: x\na/two: déjà", "latin1"))).to.throw(
      "known.yaml:2: it has a character in an unknown encoding",
    );
    expect(read(Buffer.from("# déjà\na/one: x", "latin1"))).to.have.keys("a/one");
    expect(() => openKnownFailures(space.at("known.yaml"))).to.throw("known.yaml:1: it has a character in an unknown encoding");
  });

  it("names the line of a mistake", () => {
    expect(() => read("a/one: x\na/tow: y")).to.throw('known.yaml:2: there is no case "a/tow"; did you mean "a/two"?');
    expect(() => read("a/one: x\na/one: y")).to.throw("known.yaml:2: a/one is listed twice");
    expect(() => read("a/one:\n  reson: x")).to.throw(
      'known.yaml:2: unknown field "reson" of a known failure; did you mean "reason"?',
    );
    expect(() => read("\n- a/one")).to.throw('known.yaml:2: expected one "case/id: reason" on each line');
    expect(() => read(`a/one: ${"x".repeat(300_000)}`)).to.throw("at most 256 KiB");
  });

  it("updates a file without losing comments, reasons or entries that did not run", () => {
    const path = space.write("known.yaml", "# ours\n\n# timers\na/one: gone soon\na/two: mine # ticket\nb/other: not run\n");
    const results = [
      ["a/one", "pass"],
      ["a/two", "fail"],
      ["a/three", "fail"],
      ["a/four", "error"],
    ].map(([id, verdict]) => ({ id, verdict, message: "got: #1" }));
    writeKnownFailures(path, openKnownFailures(path), results);
    expect(space.read("known.yaml")).to.equal('# ours\n\n# timers\na/two: mine # ticket\nb/other: not run\na/three: "got: #1"\n');
  });
});
