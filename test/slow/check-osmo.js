// `check` on the capture of each case says what the watchers said during that case.
import { expect } from "chai";
import { isFatal } from "../../src/monitor/finding.js";
import { casesFor } from "../../src/runner/catalogue/cases.js";
import { weighFinding } from "../../src/runner/execution/weigh.js";
import { runCases } from "../../src/runner/schedule/run.js";
import { resolveSettings } from "../../src/settings/settings.js";
import { CATALOGUE } from "../../src/shipped.js";
import { createTarget } from "../../src/targets/index.js";
import { declaringAll } from "../support/agreement.js";
import { checked, findingsOf, ownCapture, recordingOf } from "../support/check.js";
import { needs, TOOLS } from "../support/tools.js";

const [RESET_BLOCK, SNS, SNS_ON_IPV6] = [{ dialect: "reset-block" }, { dialect: "sns" }, { dialect: "sns", listen: "::1" }];
const BUILDS = {
  "osmo-pcu 0.8.0": [RESET_BLOCK, SNS],
  "osmo-pcu": [RESET_BLOCK, SNS, SNS_ON_IPV6],
  "osmo-pcu 1.5.1": [RESET_BLOCK, SNS],
};

async function recordRun(osmoPcu, settings) {
  const options = { settings, target: await createTarget("osmo-pcu", { settings, osmoPcu, clock: "stepped" }) };
  const recordings = [];
  const onResult = ({ id }, outcome) => recordings.push(recordingOf(id, outcome, options));
  const results = await runCases(casesFor(settings.dialect, CATALOGUE), { ...options, onResult });
  expect(results.incompleteReason).to.equal(undefined);
  return { results, recordings: recordings.filter(({ messages }) => messages.length > 0) };
}

const summarise = (watcher, { verdict, kind, rule }) => ({
  watcher,
  verdict,
  rule,
  text: `${watcher}: ${verdict} ${kind} ${rule}`,
});

/** The one exception is a crash: the end of a process is not on the wire. */
function foundInRun({ findings }, settings) {
  return findings
    .filter((finding) => finding.watcher && !isFatal(finding))
    .map((found) => summarise(`watch/${found.watcher}`, { ...found, ...weighFinding(found, found.watcherChecks, settings) }));
}

const foundIn = ({ cases }) => cases.flatMap(({ id, findings }) => findings.map((finding) => summarise(id, finding)));

/** `check` tells one bug once, so of a watcher's findings in the run it need only show the gravest. */
function missedBy(inCapture, inRun) {
  const isShown = ({ watcher, verdict }) =>
    inCapture.some((other) => other.watcher === watcher && (other.verdict === verdict || other.verdict === "fail"));
  return inRun.filter((found) => !isShown(found));
}

const addedBy = (inCapture, inRun) => inCapture.filter(({ text }) => !inRun.some((other) => other.text === text));

/** A run's report tells a bug once, in one of the ways in which it showed. */
const unknownTo = (inCapture, inRun) =>
  inCapture.filter(
    ({ watcher, verdict, rule }) =>
      !inRun.some((other) => other.watcher === watcher && other.verdict === verdict && other.rule === rule),
  );

/** The watchers that had a trial in only one of the two. */
function triedByOneOnly({ cases }, { trials }) {
  const inRun = new Set(trials.counts.map(({ watcher }) => `watch/${watcher}`));
  inRun.delete("watch/stays-up");
  return cases.filter(({ id, verdict }) => inRun.has(id) !== (verdict !== "skip")).map(({ id }) => id);
}

for (const [build, inputs] of Object.entries(BUILDS)) {
  describe(`check, on the captures of a run of ${build},`, () => {
    needs(build, "cc");

    for (const input of inputs) {
      it(`agrees with that run in ${Object.values(input).join(" on ")}`, async () => {
        const settings = resolveSettings(input);
        const { results: ofRun, recordings } = await recordRun(TOOLS[build], settings);
        expect(recordings).to.have.length.above(100);
        const inWholeRun = [...foundIn(ofRun), ...recordings.flatMap((recording) => foundInRun(recording, settings))];
        const differences = [];
        for (const recording of recordings) {
          const { id } = recording;
          const results = await checked([ownCapture(recording)], declaringAll(input));
          const [inCapture, inRun] = [foundIn(results), foundInRun(recording, settings)];
          // A watcher's capture is part of some case or history, in which other watchers may have found something too.
          const isWatcher = id.startsWith("watch/");
          differences.push(
            ...missedBy(inCapture, inRun).map(({ text }) => `${id}: only run found ${text}`),
            ...(isWatcher ? unknownTo(inCapture, inWholeRun) : addedBy(inCapture, inRun)).map(
              ({ text }) => `${id}: only check found ${text}`,
            ),
            ...(isWatcher ? [] : triedByOneOnly(results, recording)).map((watcher) => `${id}: only one tried ${watcher}`),
          );
        }
        expect(differences).to.deep.equal([]);
        const clean = recordings.filter(({ findings }) => findings.every(({ watcher }) => !watcher));
        expect(findingsOf(await checked(clean.map(ownCapture))), "without settings").to.deep.equal([]);
      });
    }
  });
}
