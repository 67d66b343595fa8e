import { expect } from "chai";
import { verdictsOf, workspace } from "../support/cli.js";
import { reportOn, requirementIn } from "../support/report.js";
import { nothing } from "../support/seed.js";

const REASON = '<b>agreed</b> | **with** "Müller"';

describe("the setting rules, in a run,", () => {
  const DEAF = { path: { onBlock: nothing } };
  const HASTY = { actual: { timers: { reset: 2000 } } };
  const TIRELESS = { actual: { retries: { reset: 9 } } };

  // prettier-ignore
  const TABLE = [
    ["block/acknowledged", DEAF, "7.2-f", undefined, "fail", "broken", 1],
    ["block/acknowledged", DEAF, "7.2-f", "warn", "warn", "warned", 0],
    ["block/acknowledged", DEAF, "7.2-f", "off", "skip", "not-judged", 0],
    ["block/acknowledged", {}, "7.2-f", "off", "pass", "not-judged", 0],
    ["watch/reset-repeated", HASTY, "7.3.1-a", "warn", "warn", "warned", 0],
    ["watch/reset-repeated", HASTY, "7.3.1-a", "off", "skip", "not-judged", 0],
    ["reset/retry-limit", TIRELESS, "manual-c", undefined, "warn", "warned", 0],
    ["reset/retry-limit", TIRELESS, "manual-c", "fail", "fail", "broken", 1],
  ];
  for (const [id, pcu, rule, severity, verdict, status, exitCode] of TABLE) {
    it(`makes ${id} ${verdict} with ${rule}: ${severity ?? "unchanged"}`, async () => {
      const report = await reportOn([id, "alive/answered"], { pcu, settings: { rules: severity && { [rule]: severity } } });
      expect([verdictsOf(report)[id], requirementIn(report, rule).status, report.exitCode]).to.deep.equal([
        verdict,
        status,
        exitCode,
      ]);
    });
  }

  describe("from the command line,", () => {
    const space = workspace();

    it("is shown before the findings in every report, with its reason as text", async () => {
      space.write(
        "pcu.yaml",
        `rules:\n  7.2-F: { severity: off, reason: '${REASON}' }\n  7.4-b: { severity: warn, reason: 1.10 }`,
      );
      space.write(
        "mine.js",
        `import { test } from "gbspec";
        test("mine/sad", { title: "sad", checks: ["7.4-b"] }, ({ sgsn, fail }) => sgsn.bringUp().then(() => fail("the finding")));`,
      );
      const { code, stdout } = await space.gbspec("run --suite mine.js --config pcu.yaml");
      expect([code, verdictsOf(space.report())]).to.deep.equal([0, { "mine/sad": "warn" }]);
      expect(space.report().rules).to.deep.equal([
        { id: "7.2-f", severity: "off", reason: REASON },
        { id: "7.4-b", severity: "warn", reason: "1.10" },
      ]);
      const [html, markdown, csv, junit] = ["report.html", "report.md", "requirements.csv", "junit.xml"].map((name) =>
        space.read(`reports/latest/${name}`),
      );
      const afterProgress = stdout.slice(stdout.indexOf("\n"));
      for (const text of [afterProgress, html, markdown]) {
        const top = text.slice(0, text.indexOf("the finding"));
        expect(top)
          .to.match(/7\.2\\?-f is off/)
          .and.match(/7\.4\\?-b only warns \\?\(1\.10/);
      }
      expect(stdout).to.include(REASON);
      expect(csv).to.include(REASON.replaceAll('"', '""'));
      for (const text of [html, junit]) expect(text).to.include("&#60;b&#62;agreed").and.not.include("<b>agreed");
      expect(markdown)
        .to.include("agreed")
        .and.not.match(/<b>agreed|\*\*with/);
    });

    it("suggests the nearest id for an unknown one", async () => {
      space.write("pcu.yaml", "rules:\n  manual-cc: off");
      const { code, stderr } = await space.gbspec("run --config pcu.yaml");
      expect(stderr).to.match(/pcu.yaml:2: .*"manual-cc".*did you mean "manual-c"/);
      expect(code).to.equal(2);
    });
  });
});
