// All that the executions of a run have shown: their findings, by bug, and their trials, by requirement.
import { isCoveredBy } from "../../monitor/finding.js";
import type { Group, Occurrence } from "../../monitor/grouping.js";
import { groupByLayer } from "../../monitor/layered-grouping.js";
import { PassedSituations } from "../../monitor/trials.js";
import { watcherNamed } from "../../protocol/layers.js";
import { formatPdu } from "../../protocol/ns/codec/notation.js";
import { RuleTrials } from "../../report/model/rule-trials.js";
import type { CaseResult, FindingResult } from "../../report/model/schema.js";
import { watcherId } from "../../report/model/terms.js";
import type { Settings } from "../../settings/settings.js";
import type { RunFinding } from "../../sgsn/outcomes.js";
import type { Case } from "../catalogue/cases.js";
import { checksFor, weighedFindings } from "../execution/judge.js";
import type { Outcome } from "../execution/outcome.js";
import { roundTime } from "../execution/trace-lines.js";
import type { Settled } from "../execution/tries.js";
import { citedRule, describeFinding, weighFinding } from "../execution/weigh.js";
import type { HistoryEvidence, Shrinking } from "../histories/confirm.js";

export interface RunOccurrence extends Occurrence {
  finding: RunFinding;
  subject: Case;
  outcome: Outcome;
  /** The result of the script, and the finding's entry there if it counts against that. */
  result?: CaseResult;
  entry?: FindingResult;
  shrinking?: Shrinking;
}

export interface WatcherTally {
  trials: number;
  /** Why something that it found could not be trusted. */
  doubt?: string;
  /** A rule that it saw broken, and that the setting `rules` turns off. */
  turnedOff?: string;
}

/** Chooses one of two texts, whichever execution ended first. */
const firstInAlphabet = (kept: string | undefined, text: string): string => (kept !== undefined && kept < text ? kept : text);

export class Evidence implements HistoryEvidence {
  readonly trials = new RuleTrials();
  readonly #weighing: Settings & { strict?: boolean };
  /** The ids of the selected cases and watchers, in the order of the report. */
  readonly #selected: readonly string[];
  readonly #occurrences: RunOccurrence[] = [];
  /** With a limit, what is kept would depend on which executions ended first. */
  readonly #passedIn = new PassedSituations(Infinity);
  readonly #tallies = new Map<string, WatcherTally>();

  constructor(selected: readonly Case[], { settings, strict }: { settings: Settings; strict?: boolean }) {
    this.#selected = selected.map(({ id }) => id);
    this.#weighing = { ...settings, strict };
  }

  tallyOf(watcher: string): WatcherTally {
    const tally = this.#tallies.get(watcher) ?? { trials: 0 };
    this.#tallies.set(watcher, tally);
    return tally;
  }

  addScript(subject: Case, settled: Settled): void {
    const { result, outcome } = settled;
    if (result.verdict === "error") return;
    this.addTrials(subject, settled);
    const own = result.findings.length > 0 ? weighedFindings(subject, outcome, this.#weighing.strict) : [];
    for (const finding of outcome.findings) {
      const entry = result.findings[own.findIndex(([source]) => source === finding)];
      this.#addOccurrence({ finding, subject, outcome, result, entry, execution: subject.id });
    }
  }

  addTrials(subject: Case, { result, outcome, doubts }: Settled): void {
    this.#passedIn.addAll(outcome.trials.passedIn);
    for (const [watcher, doubt] of doubts) this.addDoubt(watcher, doubt);
    this.#countTrials(subject, result, outcome);
  }

  addFinding(subject: Case, outcome: Outcome, finding: RunFinding, shrinking: Shrinking): void {
    this.#addOccurrence({ finding, subject, outcome, shrinking, execution: `history ${subject.history?.order}` });
  }

  addDoubt(watcher: string, why: string): void {
    const tally = this.tallyOf(watcher);
    tally.doubt = firstInAlphabet(tally.doubt, why);
  }

  isShownByScript(finding: RunFinding): boolean {
    return this.#occurrences.some(({ result, finding: shown }) => result && isCoveredBy(shown, finding));
  }

  #addOccurrence(occurrence: Omit<RunOccurrence, "rule" | "inSetup" | "dependsOn">): void {
    const { finding, subject, entry } = occurrence;
    const { inSetup, watcher } = finding;
    const { verdict, rule } = weighFinding(finding, checksFor(finding, subject), this.#weighing);
    if (!verdict && watcher && rule) this.tallyOf(watcher).turnedOff = firstInAlphabet(this.tallyOf(watcher).turnedOff, rule);
    if (!verdict || !(entry ?? watcher)) return;
    this.#occurrences.push({ ...occurrence, rule, inSetup, dependsOn: watcherNamed(watcher)?.dependsOn });
    if (watcher && rule && !entry && !this.#selected.includes(watcherId(watcher)))
      this.trials.addUnreported(rule, watcherId(watcher), subject.history ? "a history" : subject.id);
  }

  /** Gathers the findings by bug, and marks those of the scripts with their group. */
  group(): Group<RunOccurrence>[] {
    const placeOf = ({ subject }: RunOccurrence): number => this.#placeOf(subject);
    const groups = groupByLayer(
      this.#occurrences.sort((one, other) => placeOf(one) - placeOf(other)),
      this.#passedIn,
    );
    for (const [index, group] of groups.entries()) markEntries(group, index + 1);
    for (const occurrence of this.#occurrences) noteInScript(occurrence, groups);
    return groups;
  }

  /** The place of an execution in the report, so that nothing depends on which one ended first. */
  #placeOf({ id, history }: Case): number {
    return history ? this.#selected.length + history.order : this.#selected.indexOf(id);
  }

  #countTrials(subject: Case, { verdict }: CaseResult, { trials }: Outcome): void {
    for (const { watcher, rule: named, passed, failed, example } of trials.counts) {
      const rule = citedRule(named, watcherNamed(watcher)?.checks ?? subject.checks, this.#weighing);
      if (watcher) this.tallyOf(watcher).trials += passed + failed;
      const isAboutRule = !subject.history && subject.checks.includes(rule ?? "");
      const counts = watcher
        ? isAboutRule || this.#selected.includes(watcherId(watcher))
        : verdict === "pass" && !subject.history;
      if (rule === undefined || !counts) continue;
      const id = subject.history && watcher ? watcherId(watcher) : subject.id;
      const shown = example && { case: id, pdu: formatPdu(example), atMs: subject.history ? undefined : roundTime(example.at) };
      // The steps of a script that name one rule make one trial.
      this.trials.add(
        rule,
        watcher ? passed : 1,
        failed,
        shown ?? { case: id },
        this.#placeOf(subject) + (isAboutRule ? 0 : 1e9),
      );
    }
  }
}

/** A script's finding takes its headline from the first wrong PDU or missed deadline that a watcher saw in that script. */
function markEntries({ members, consequences }: Group<RunOccurrence>, number: number): void {
  for (const occurrence of [...members, ...consequences]) {
    const { entry, result, finding, execution } = occurrence;
    if (!entry || !result) continue;
    const isMember = members.includes(occurrence);
    // A script that sends several unusual PDUs has a finding for each.
    const isOfOtherPdu = ({ finding: { stimulus } }: RunOccurrence): boolean =>
      isMember && Boolean(stimulus?.variation && finding.stimulus?.variation) && stimulus?.text !== finding.stimulus?.text;
    const [first] = members
      .filter((other) => !isOfOtherPdu(other))
      .filter((other) => other.execution === execution && other.finding.watcher && (!other.inSetup || !isMember))
      .sort((one, other) => one.finding.at - other.finding.at);
    const isBetter = first && (finding.kind === "other" || !isMember || first.finding.at < finding.at);
    entry.group = number;
    if (isBetter) Object.assign(entry, describeFinding(first.finding));
    else if (!isMember) entry.follows = true;
    if (result.findings[0] === entry && result.verdict === entry.verdict) result.message = entry.message;
  }
}

function noteInScript(occurrence: RunOccurrence, groups: readonly Group<RunOccurrence>[]): void {
  const { result, entry, finding } = occurrence;
  if (!result || entry || !finding.watcher) return;
  const number = 1 + groups.findIndex(({ members, consequences }) => [...members, ...consequences].includes(occurrence));
  if (result.findings.some(({ group }) => group === number)) return;
  result.notes.push(`${watcherId(finding.watcher)} found here: ${describeFinding(finding).message}`);
}
