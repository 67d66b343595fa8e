// One result for each watcher, over all the PCUs of a capture.
import { distinct, groupBy } from "../../lists.js";
import type { Occurrence } from "../../monitor/grouping.js";
import { groupByLayer } from "../../monitor/layered-grouping.js";
import { PassedSituations } from "../../monitor/trials.js";
import { ALL_WATCHERS } from "../../protocol/layers.js";
import { formatPdu } from "../../protocol/ns/codec/notation.js";
import type { Finding } from "../../protocol/ns/findings.js";
import type { Watcher } from "../../protocol/ns/watcher.js";
import { STAYS_UP } from "../../protocol/ns/watchers/index.js";
import { framesText } from "../../report/model/capture-schema.js";
import { RuleTrials } from "../../report/model/rule-trials.js";
import type { CaseResult, Coverage, FindingResult, TraceLine } from "../../report/model/schema.js";
import { trialsText, watcherId } from "../../report/model/terms.js";
import { allCases, casesFor } from "../../runner/catalogue/cases.js";
import { coverageOf } from "../../runner/catalogue/coverage.js";
import { citedRule, resultOfFinding, weighFinding } from "../../runner/execution/weigh.js";
import type { DialectName, LayerName } from "../../settings/settings.js";
import type { CapturedFinding } from "./captured-finding.js";
import type { FrameLocator } from "./frame-locator.js";
import type { Frame, Place } from "./frame.js";
import type { WatchedPcu } from "./pcu.js";
import { nameOf } from "./summary.js";
import { timerFindingsOf } from "./timer-findings.js";

const MAX_FINDINGS = 50;

export interface VerdictInput {
  /** Only the PCUs for which it is certain which end of each link is theirs. */
  pcus: readonly WatchedPcu[];
  dialects: readonly DialectName[];
  layers: readonly LayerName[];
  locator: FrameLocator;
  isStrict: boolean;
}

/** A finding that counts against its PCU. */
interface CountedFinding extends Occurrence, CapturedFinding {
  finding: Finding;
  pcu: WatchedPcu;
  group?: number;
  follows?: true;
}

type Judgement = Pick<CaseResult, "verdict" | "message"> & Partial<CaseResult>;

function placesOf({ finding, proof, trace, places }: CapturedFinding): (Place | undefined)[] {
  const named = places ?? ([finding.due && finding.prompt, finding.offending, proof?.frame] as (Frame | undefined)[]);
  return named.some(Boolean) ? named : trace.slice(-1);
}

/** The trace holds no octets of the PDUs, because those may be a subscriber's data. */
function traceOf({ trace, finding, proof }: CapturedFinding, { locator }: VerdictInput): TraceLine[] {
  const frames = proof && !trace.includes(proof.frame) ? [...trace, proof.frame] : trace;
  return frames.map((frame) => ({
    atMs: locator.sinceStart(frame.at),
    frame: frame.frame,
    kind: frame.direction,
    text: formatPdu(frame),
    link: frame.link,
    offending: frame === (finding.offending ?? proof?.frame) || undefined,
  }));
}

function countedFindings({ pcus }: VerdictInput): CountedFinding[] {
  const all = pcus.flatMap((pcu, index) => {
    const overTime = pcu.isComplete ? [] : [...timerFindingsOf(pcu), ...pcu.missingRequests.findings];
    return [...overTime, ...pcu.findings.counted(pcu.isComplete)].flatMap((captured): CountedFinding[] => {
      const { checks, dependsOn } = captured.watcher;
      const { verdict, rule } = weighFinding(captured.finding, checks, pcu.settings);
      return verdict ? [{ ...captured, pcu, rule, dependsOn, execution: String(index) }] : [];
    });
  });
  const passed = new PassedSituations();
  for (const { findings } of pcus) passed.addAll(findings.trials.passedIn);
  const groups = groupByLayer(all, passed);
  return groups.flatMap(({ members, consequences }, index) => [
    ...members.map((member) => ({ ...member, group: index + 1 })),
    ...consequences.map((member) => ({ ...member, group: index + 1, follows: true as const })),
  ]);
}

/** One entry for each bug of each PCU, with the frames of its first occurrences. */
function entriesOf(counted: readonly CountedFinding[], input: VerdictInput): FindingResult[] {
  return groupBy(counted, ({ execution, group }) => `${execution} ${group}`).flatMap(([, occurrences]) => {
    const first = occurrences.find(({ doubt }) => !doubt) ?? occurrences[0];
    const entry =
      first && resultOfFinding(first.finding, first.watcher.checks, { ...first.pcu.settings, strict: input.isStrict });
    if (!first || !entry) return [];
    const { pcu, group, follows, proof, doubt } = first;
    const withEvidence = (text: string): string =>
      [proof?.shows ? `${text}, and ${proof.shows}` : text, doubt].filter(Boolean).join("; ");
    return {
      ...entry,
      group,
      follows,
      message: withEvidence(entry.message),
      detail: withEvidence(entry.detail),
      verdict: doubt && !input.isStrict ? "warn" : entry.verdict,
      pcu: nameOf(pcu),
      frames: input.locator.numbersOf(occurrences.flatMap(placesOf)),
      trace: traceOf(first, input),
    };
  });
}

function whyUntried(watcher: Watcher, { pcus }: VerdictInput): Judgement {
  const skipped = (message: string, setting?: string): Judgement => ({
    verdict: "skip",
    message,
    skip: { reason: "not-applicable", setting },
  });
  if (pcus.length === 0) return skipped("no link could be judged");
  if (watcher === STAYS_UP) return skipped("a capture cannot tell a crash from a restart");
  if (!pcus.some((pcu) => pcu.canBeJudgedBy(watcher))) return skipped("needs the PCU's timers and retry counts, from --config");
  return {
    verdict: "skip",
    message: `never put to the test: the capture does not show ${watcher.occasion}`,
    skip: { reason: "no-trial" },
  };
}

function judgeWatcher(watcher: Watcher, counted: readonly CountedFinding[], input: VerdictInput): Judgement {
  const own = counted.filter((one) => one.watcher === watcher);
  const found = entriesOf(own, input).sort((one, other) => Number(one.verdict === "warn") - Number(other.verdict === "warn"));
  const [first, ...others] = found.slice(0, MAX_FINDINGS);
  if (first) {
    const notes = found.length > MAX_FINDINGS ? [`${found.length - MAX_FINDINGS} more findings are left out`] : [];
    return {
      verdict: first.verdict,
      message: first.message,
      findings: [{ ...first, trace: undefined }, ...others],
      trace: first.trace,
      notes,
    };
  }

  const counts = input.pcus.flatMap(({ findings }) => findings.trials.counts.filter((count) => count.watcher === watcher.name));
  const passed = counts.reduce((sum, count) => sum + count.passed, 0);
  const trials = trialsText(passed);
  const doubts = input.pcus.flatMap((pcu) => (pcu.isComplete ? [] : pcu.findings.doubtfulOf(watcher)));
  const [doubt] = doubts;
  if (!doubt) return passed > 0 ? { verdict: "pass", message: "", notes: [trials] } : whyUntried(watcher, input);
  const frames = framesText(input.locator.numbersOf(doubts.slice(0, 4).flatMap(placesOf)));
  const note = `${doubt.finding.detail} (${frames}), but loss or delay, on the line or in the capture, would explain that`;
  // A PCU that answers at other times has shown that it can.
  const isHarmless = doubts.every(({ finding }) => finding.due && finding.stimulus && !finding.offending) && passed > 0;
  return isHarmless
    ? { verdict: "pass", message: "", notes: [trials, note] }
    : { verdict: "skip", message: note, trace: traceOf(doubt, input) };
}

export function verdictsOf(input: VerdictInput): CaseResult[] {
  const cases = input.dialects.flatMap((dialect) => casesFor(dialect, allCases(), input.layers));
  const counted = countedFindings(input);
  return ALL_WATCHERS.flatMap((watcher) => {
    const id = watcherId(watcher.name);
    const own = cases.filter((subject) => subject.id === id);
    if (own.length === 0) return [];
    const checks = distinct(own.flatMap((subject) => subject.checks));
    const blank = { findings: [], measurements: [], notes: [], trace: [], protocolMs: 0, wallMs: 0, lagMs: 0 };
    return { id, title: watcher.title, checks, ...blank, ...judgeWatcher(watcher, counted, input) };
  });
}

/** Counts the passed trials of each rule. Doubtful findings are not counted, nor are the trials of a skipped watcher. */
export function trialsIn(results: readonly CaseResult[], { pcus, locator }: VerdictInput): RuleTrials {
  const trials = new RuleTrials();
  for (const { findings, settings } of pcus) {
    for (const { watcher = "", rule: named, passed, example } of findings.trials.counts) {
      const result = results.find(({ id, verdict }) => id === watcherId(watcher) && verdict !== "skip");
      const rule = result && citedRule(named, result.checks, settings);
      const shown = example && { pdu: formatPdu(example), atMs: locator.sinceStart(example.at), frame: example.index };
      if (result && rule) trials.add(rule, passed, 0, { case: result.id, ...shown });
    }
  }
  return trials;
}

/** The requirements of these dialects, each with the results that check it. */
export function coverageBy(results: readonly CaseResult[], { dialects, layers }: VerdictInput): Coverage[] {
  const requirements = new Map(dialects.flatMap((dialect) => coverageOf(dialect, layers)).map((each) => [each.id, each]));
  return [...requirements.values()].map((requirement) => {
    const cases = results.filter(({ checks }) => checks.includes(requirement.id)).map(({ id }) => id);
    const untested = cases.length > 0 ? "the capture has no occasion for it" : (requirement.untested ?? "it takes gbspec run");
    return { ...requirement, cases, untested };
  });
}
