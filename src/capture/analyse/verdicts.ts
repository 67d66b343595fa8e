// One result for each watcher, over all the PCUs of a capture.
import { casesFor } from "../../runner/catalogue/cases.js";
import { coverageOf } from "../../runner/catalogue/coverage.js";
import { weighFinding } from "../../runner/execution/weigh.js";
import { formatPdu } from "../../protocol/ns/codec/notation.js";
import { framesText } from "../../report/model/capture-schema.js";
import { distinct, groupBy } from "../../lists.js";
import type { CaseResult, Coverage, FindingResult, TraceLine } from "../../report/model/schema.js";
import type { DialectName } from "../../settings/settings.js";
import type { Complaint } from "../../protocol/ns/watch.js";
import type { Watcher } from "../../protocol/ns/watcher.js";
import { STAYS_UP, WATCHERS } from "../../protocol/ns/watchers/index.js";
import { nameOf } from "./account.js";
import type { FrameLocator } from "./frame-locator.js";
import { timerFindingsOf } from "./timer-findings.js";
import type { CapturedFinding } from "./pending-findings.js";
import type { Frame, Place } from "./frame.js";
import type { WatchedPcu } from "./pcu.js";

const MAX_FINDINGS = 50;

export interface VerdictInput {
  /** Only those whose sides are known. */
  pcus: readonly WatchedPcu[];
  dialects: readonly DialectName[];
  locator: FrameLocator;
  isStrict: boolean;
}

interface Found {
  finding: FindingResult;
  trace: TraceLine[];
}

type Judgement = Pick<CaseResult, "verdict" | "message"> & Partial<CaseResult>;

function placesOf({ breach, proof, trace }: CapturedFinding): (Place | undefined)[] {
  const places = [breach.unanswered, breach.offending, proof?.frame] as (Frame | undefined)[];
  return places.some(Boolean) ? places : trace.slice(-1);
}

/** It has no octets, as those may be a subscriber's. */
function traceOf({ trace, breach, proof }: CapturedFinding, { locator }: VerdictInput): TraceLine[] {
  return trace.map((frame) => ({
    atMs: locator.sinceStart(frame.at),
    frame: frame.frame,
    kind: frame.direction,
    text: formatPdu(frame),
    link: frame.link,
    offending: frame === (breach.offending ?? proof?.frame) || undefined,
  }));
}

function findingOf(
  complaint: Complaint,
  watcher: Watcher,
  pcu: WatchedPcu,
  places: (Place | undefined)[],
  input: VerdictInput,
): FindingResult {
  const { message, expected, actual, settings } = complaint;
  const { verdict, rule } = weighFinding(complaint, watcher.checks, pcu.settings);
  return {
    ...{ verdict: input.isStrict ? "fail" : verdict, message, rule, expected, actual },
    settings: settings?.length ? [...settings] : undefined,
    pcu: nameOf(pcu),
    frames: input.locator.numbersOf(places),
  };
}

/** One finding for each thing that a PCU did wrong, with the frames of its first occurrences. */
function foundIn(pcu: WatchedPcu, watcher: Watcher, input: VerdictInput): Found[] {
  const { proven = [], doubtful = [] } = pcu.findings.tallies.get(watcher) ?? {};
  const standing = pcu.isWhole ? [...proven, ...doubtful] : proven;
  const fromWatchers = groupBy(standing, ({ breach }) => breach.message).flatMap(([, occurrences]) =>
    occurrences.slice(0, 1).map((first) => {
      const message = first.breach.message + (first.proof ? `, and ${first.proof.shows}` : "");
      const finding = findingOf({ ...first.breach, message }, watcher, pcu, occurrences.flatMap(placesOf), input);
      return { finding, trace: traceOf(first, input) };
    }),
  );
  const timerFindings = timerFindingsOf(pcu).filter((timerFinding) => timerFinding.watcher === watcher.name);
  return [
    ...timerFindings.map((timerFinding) => ({
      finding: findingOf(timerFinding, watcher, pcu, timerFinding.samples.slice(0, 8), input),
      trace: [],
    })),
    ...fromWatchers,
  ];
}

function whyUntried(watcher: Watcher, { pcus }: VerdictInput): string {
  if (pcus.length === 0) return "no link could be judged";
  if (watcher === STAYS_UP) return "a capture cannot tell a crash from a restart";
  if (watcher.restsOn === "timers" && !pcus.some((pcu) => pcu.isHeldToTimers))
    return "needs the PCU's timers and retry counts, from --config";
  return "never put to the test in the capture";
}

function judgeWatcher(watcher: Watcher, input: VerdictInput): Judgement {
  const found = input.pcus
    .flatMap((pcu) => foundIn(pcu, watcher, input))
    .sort((a, b) => Number(a.finding.verdict === "warn") - Number(b.finding.verdict === "warn"));
  const tallies = input.pcus.flatMap((pcu) => pcu.findings.tallies.get(watcher) ?? []);
  const sum = (name: "trials" | "provenCount" | "doubtfulCount"): number =>
    tallies.reduce((total, tally) => total + tally[name], 0);
  const trials = `put to the test ${sum("trials") === 1 ? "once" : `${sum("trials")} times`}`;
  const [first] = found;
  if (first) {
    const findings = found.slice(0, MAX_FINDINGS).map(({ finding }) => finding);
    const notes = found.length > findings.length ? [`${found.length - findings.length} more findings are left out`] : [];
    return { verdict: first.finding.verdict, message: first.finding.message, findings, trace: first.trace, notes };
  }

  const doubts = tallies.flatMap(({ doubtful }) => doubtful);
  const [doubt] = doubts;
  if (!doubt)
    return sum("trials") > 0
      ? { verdict: "pass", message: "", notes: [trials] }
      : { verdict: "skip", message: whyUntried(watcher, input) };
  const frames = framesText(input.locator.numbersOf(doubts.slice(0, 4).flatMap(placesOf)));
  const note = `${doubt.breach.message} (${frames}), but frames that the capture lost would explain that`;
  // An answer that the SGSN did not ask for again has most likely reached it.
  const isHarmless = doubts.every(({ isOfAnswer }) => isOfAnswer) && sum("trials") > sum("doubtfulCount");
  return isHarmless
    ? { verdict: "pass", message: "", notes: [trials, note] }
    : { verdict: "skip", message: note, trace: traceOf(doubt, input) };
}

export function verdictsOf(input: VerdictInput): CaseResult[] {
  const cases = input.dialects.flatMap((dialect) => casesFor(dialect));
  return WATCHERS.flatMap((watcher) => {
    const id = `watch/${watcher.name}`;
    const own = cases.filter((subject) => subject.id === id);
    if (own.length === 0) return [];
    const checks = distinct(own.flatMap((subject) => subject.checks));
    const blank = { findings: [], measurements: [], notes: [], trace: [], protocolMs: 0, wallMs: 0, lagMs: 0 };
    const judgement = judgeWatcher(watcher, input);
    // A watcher's further rules are about special moments, which a run brings about and a capture need not hold.
    return {
      id,
      title: watcher.title,
      checks: judgement.verdict === "pass" ? checks.slice(0, 1) : checks,
      ...blank,
      ...judgement,
    };
  });
}

/** The requirements of these dialects, each with the results that bear on it. */
export function coverageBy(results: readonly CaseResult[], dialects: readonly DialectName[]): Coverage[] {
  const requirements = new Map(dialects.flatMap((dialect) => coverageOf(dialect)).map((each) => [each.id, each]));
  return [...requirements.values()].map((requirement) => {
    const cases = results.filter(({ checks }) => checks.includes(requirement.id)).map(({ id }) => id);
    return { ...requirement, cases, untested: requirement.untested ?? (cases.length > 0 ? undefined : "it takes gbspec run") };
  });
}
