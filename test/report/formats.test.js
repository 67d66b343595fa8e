import Ajv from "ajv/dist/2020.js";
import { expect } from "chai";
import { readFileSync } from "node:fs";
import { stripVTControlCharacters } from "node:util";
import { renderTerminal } from "../../src/report/formats/terminal.js";
import { inProject, workspace } from "../support/cli.js";
import { FORMATS } from "../support/formats.js";
import { HOSTILE, sampleReport } from "../support/report.js";
import { needs } from "../support/tools.js";

const CONTROL = /[^\P{Cc}\n]|\u202e/u;

describe("reports", () => {
  let report;
  before(async () => (report = await sampleReport()));
  const space = workspace();

  it("the sample has every verdict", () => {
    expect(report.summary).to.deep.equal({ pass: 3, fail: 3, warn: 1, skip: 1, inconclusive: 1, error: 1, known: 1, fixed: 1 });
  });

  for (const [name, render] of Object.entries(FORMATS)) {
    it(`${name} names the target, its version, the clock and gbspec's version`, () => {
      const text = render({ ...report, target: { name: "acme", version: "9.8" }, gbspecVersion: "7.6.5" });
      for (const fact of ["acme", "9.8", "stepped", "7.6.5"]) expect(text).to.include(fact);
      if (!name.endsWith(".csv")) expect(text).to.include("responseTimeout");
    });
  }

  it("report.json keeps to its schema, and holds hostile text as it is", () => {
    const stored = JSON.parse(FORMATS["report.json"](report));
    const validate = new Ajv({ strict: true }).compile(JSON.parse(readFileSync(inProject("docs/report.schema.json"), "utf8")));
    expect(validate(stored), JSON.stringify(validate.errors)).to.equal(true);
    expect(validate({ ...stored, cases: [{ ...stored.cases[0], verdict: "good" }] })).to.equal(false);
    expect([stored.cases[3].title, stored.product.name]).to.deep.equal([HOSTILE, HOSTILE]);
    expect(validate(JSON.parse(readFileSync(inProject("test/fixtures/report-format-1.json"), "utf8")))).to.equal(true);
  });

  it("those for people say who wrote the rules, and in plain words what each is based on", () => {
    const texts = ["report.html", "report.md", "requirements.csv"].map((name) => FORMATS[name](report));
    for (const text of [...texts, renderTerminal(report)]) {
      expect(text)
        .to.match(/a language model(&#39;|')s paraphrase.*partly unconfirmed.*no 3GPP certification/)
        .and.include("Partial run: 10 cases, with 1 left out")
        .and.not.match(/; (implemented|manual|cited)\)/);
    }
    expect(texts[0]).to.include("(mandatory; promised by the OsmoPCU manual)");
  });

  it("the terminal shows a failure's rule, times, trace and place", () => {
    const text = stripVTControlCharacters(renderTerminal(report, { isListed: false }));
    expect(text).to.match(
      /FAIL reset\/retry-interval .*\n +what +.*NS-RESET came 2 s after the one before, not 3 s ± 300 ms\n +rule .*\n.*7.3.1-a, clause 7.3.1/,
    );
    expect(text).to.match(
      /expected +3 s ± 300 ms\n +actual +2 s\n +setting .* timers.reset, tolerance\n +timing +NS-RESET repeated: target 3 s ± 300 ms, measured 2 s/,
    );
    expect(text).to.match(/2\.000 {2}PCU --> SGSN {2}NS-RESET .*<== here\n +step +suites\/reset.ts:\d+/);
    expect(text)
      .to.match(/fixed +mine\/fixed +it passes now/)
      .and.include("Failed: 2 new failures");
  });

  it("the terminal shows escape codes instead of obeying them", () => {
    const text = renderTerminal(report, { isListed: false });
    expect(text)
      .to.include("\\x1b[2J\\x00\\x07\\u202e")
      .and.not.include("\x1b[2J")
      .and.not.match(/^\s*::error/m);
    expect(stripVTControlCharacters(text)).not.to.match(CONTROL);
    expect(renderTerminal({ ...report, product: { name: "::error::x" } })).not.to.match(/^\s*::error/m);
  });

  it("report.md keeps hostile text inside its cell", () => {
    const text = FORMATS["report.md"](report);
    const row = text.split("\n").find((line) => line.includes("mine/hostile"));
    expect(row.split(/(?<!\\)\|/)).to.have.length(6);
    // A code block is shown as it stands.
    expect(text.replace(/^(`{3,})text\n[^]*?^\1$/gm, ""))
      .not.to.match(/<img|<\/script|\*\*bold|\[x\]\(|http:\/\/|@all/)
      .and.not.match(CONTROL);
  });

  it("report.md keeps a trace that holds backticks inside its code block", () => {
    const cases = report.cases.map((result) => ({ ...result, rerun: "```\n<img>" }));
    expect(FORMATS["report.md"]({ ...report, cases })).to.include("\n````text\n``` <img>\n````\n");
  });

  it("report.md fits into a pull request comment, however many cases fail", () => {
    const [cause] = report.causes;
    const causes = Array(2000).fill({ ...cause, cases: Array(2000).fill("mine/a") });
    expect(FORMATS["report.md"]({ ...report, causes }))
      .to.include("...and 1970 more")
      .and.have.length.below(65_536);
  });

  describe("requirements.csv", () => {
    function rowsOf(subject) {
      const [heads, ...rows] = FORMATS["requirements.csv"](subject)
        .split("\r\n")
        .slice(0, -1)
        .map((line) => [...line.matchAll(/"((?:[^"]|"")*)"(?:,|$)/g)].map(([, text]) => text.replaceAll('""', '"')));
      expect(rows.map(({ length }) => length)).to.deep.equal(subject.requirements.map(() => heads.length));
      return rows.map((row) => Object.fromEntries(heads.map((head, index) => [head, row[index]])));
    }

    it("has a byte-order mark, and a row for each requirement", () => {
      expect(FORMATS["requirements.csv"](report)).to.match(/^\ufeff"Requirement",/);
      const row = rowsOf(report).find(({ Requirement }) => Requirement === "7.3.1-a");
      expect(row).to.include({ Clause: "§7.3.1", "Clause title": "Reset", Status: "broken", Level: "mandatory" });
      expect(row.Findings).to.equal(`F1: ${report.causes[0].message}`).and.include("NS-RESET came 2 s after the one before");
      expect(row.Vendor).to.match(/^<img src=x onerror="window.pwned=1">.*\\x1b\[2J.* ::error::x$/);
    });

    const CELLS = [
      ...["=1+1", " @SUM(A1)", "+49 30", "-2", "1.10", "007", "2026-01-02", "1e5", "TRUE", "DEC-1"].map((text) => [
        text,
        `'${text}`,
      ]),
      ["\t=1+1", "' =1+1"],
      ["a;=1+1", "a; =1+1"],
      ['Müller, "Söhne"', 'Müller, "Söhne"'],
    ];
    for (const [vendor, shown] of CELLS) {
      it(`keeps ${JSON.stringify(vendor)} as text`, () => {
        expect(rowsOf({ ...report, product: { name: "a", vendor } })[0].Vendor).to.equal(shown);
      });
    }
  });

  describe("junit.xml", () => {
    needs("xmllint");
    async function query(xpath, subject = report) {
      const { stdout, stderr } = await space.start([
        "xmllint",
        "--xpath",
        xpath,
        space.write("junit.xml", FORMATS["junit.xml"](subject)),
      ]).done;
      expect(stderr).to.equal("");
      return stdout.trim();
    }

    it("is well-formed and flat, with counts that add up", async () => {
      expect(FORMATS["junit.xml"](report)).not.to.match(CONTROL);
      expect(await query("count(/testsuites/testsuite/testcase) = /testsuites/@tests and not(//testsuite/testsuite)")).to.equal(
        "true",
      );
      expect(
        await query(
          'concat(count(//failure), /testsuites/@failures, " ", count(//error), /testsuites/@errors, " ", count(//skipped), sum(//@skipped))',
        ),
      ).to.equal("33 22 22");
    });

    it("gives a case at most one outcome, with a message and a body", async () => {
      expect(
        await query(
          'count(//testcase[count(failure|error|skipped) > 1] | (//failure|//error|//skipped)[not(@message != "") or . = ""])',
        ),
      ).to.equal("0");
      expect(await query('string(//testcase[@name="reset/retry-interval"]/@classname)')).to.equal("gbspec.reset-block.reset");
      expect(await query('string(//testcase[@name="mine/known"]/skipped/@message)')).to.match(/^known failure \(<img/);
    });

    it("holds the product's name as text", async () => {
      expect(await query('string(//property[@name="product"]/@value)')).to.include(
        '<img src=x onerror="window.pwned=1"></script>]]>',
      );
    });

    it("has an error for a run that never began", async () => {
      expect(await query("string(//error/@message)", { ...report, cases: [], incompleteReason: "no PCU\nat all" })).to.equal(
        "no PCU",
      );
    });
  });
});
