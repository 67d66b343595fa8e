import { selectCases } from "../../src/runner/catalogue/select.js";
import { assembleReport } from "../../src/runner/schedule/assemble.js";
import { runCases } from "../../src/runner/schedule/run.js";
import { builtin, caseOf, shipped } from "./run.js";

export const HOSTILE =
  '<img src=x onerror="window.pwned=1"></script>]]> | **bold** [x](http://x.test) @all \x1b[2J\x00\x07\u202e\n::error::x';

const FACTS = { knownFailures: new Map(), startedAt: "2026-01-02T03:04:05.000Z" };

/** The report on the built-in PCU, with the overrides of `seeded`, for the cases of these ids. */
export async function reportOn(ids, { settings, pcu, strict, ...facts } = {}) {
  const options = { ...builtin(settings, pcu), strict };
  const cases = selectCases(options.settings.dialect, { selectors: ids });
  return assembleReport(await runCases(cases, options), { ...options, ...FACTS, ...facts });
}

/** A report with every verdict in it, and hostile text wherever a user or a PCU can put some. */
export async function sampleReport() {
  const options = builtin(
    { product: { name: HOSTILE, version: HOSTILE, vendor: HOSTILE, tester: HOSTILE, remark: HOSTILE } },
    { actual: { timers: { reset: 2000 } } },
  );
  const script = (id, body, title = "a script") =>
    caseOf(
      async (context) => {
        await context.sgsn.bringUp();
        await body(context);
      },
      { id, title },
    );
  const cases = [
    ...shipped("reset-block").filter(({ id }) => /^(reset\/retry-interval|block\/acknowledged|alive\/period)$/.test(id)),
    script("mine/hostile", ({ fail }) => fail(HOSTILE), HOSTILE),
    script("mine/known", ({ fail }) => fail("as ever")),
    script("mine/fixed", () => {}),
    script("mine/warned", ({ warn }) => warn("odd")),
    script("mine/skipped", ({ skip }) => skip("not here")),
    script("mine/unreached", ({ sgsn }) => sgsn.given("get there", () => sgsn.expect("NS-BLOCK"))),
    script("mine/broken", () => JSON.parse("{")),
  ];
  const results = await runCases(cases, options);
  results.cases[3].logTail = [HOSTILE];
  const knownFailures = new Map([
    ["mine/known", { reason: HOSTILE }],
    ["mine/fixed", { reason: "once" }],
  ]);
  const scope = { partial: true, selection: HOSTILE, notSelected: ["reset/crossing"] };
  return assembleReport(results, { ...options, ...FACTS, knownFailures, scope });
}

export const resultIn = ({ cases }, wanted) => cases.find(({ id }) => id === wanted);
export const requirementIn = ({ requirements }, wanted) => requirements.find(({ id }) => id === wanted);

/** For each bug of a report, the finding that stands for it, with its gravity. */
export const bugsIn = (report) =>
  report.causes.map(({ example, gravity }) => ({ ...resultIn(report, example.case).findings[example.finding], gravity }));

/** A report without what differs from run to run: dates, real times, the ports that the kernel chose, and the PCU's log. */
export function withoutRealTimes(report) {
  const text = JSON.stringify(report, (key, value) => (["startedAt", "wallMs", "logTail"].includes(key) ? undefined : value));
  return JSON.parse(text.replace(/(127\.0\.0\.1:)\d+/g, "$1PORT"));
}
