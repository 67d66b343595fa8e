// All that the executions of a run have shown: their findings, by bug, and their trials, by requirement.
import { groupFindings, type Group, type Sighting } from "../../monitor/grouping.js";
import { PassedSituations } from "../../monitor/trials.js";
import { formatPdu } from "../../protocol/ns/codec/notation.js";
import { watcherNamed } from "../../protocol/ns/watchers/index.js";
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
import type { History } from "../histories/steps.js";

export interface RunSighting extends Sighting {
  finding: RunFinding;
  subject: Case;
  outcome: Outcome;
  /** The result of the script, and the finding's entry there if it counts against that. */
  result?: CaseResult;
  entry?: FindingResult;
  /** The steps of its history that are left after shrinking. */
  shrunk?: History;
}

export interface WatcherTally {
  trials: number;
  /** Why something that it found could not be trusted. */
  doubt?: string;
  /** A rule that it saw broken, and that the setting `rules` turns off. */
  turnedOff?: string;
}

export class Evidence {
  readonly trials = new RuleTrials();
  readonly #weighing: Settings & { strict?: boolean };
  /** The ids of the selected cases and watchers, in the order of the report. */
  readonly #selected: readonly string[];
  readonly #sightings: RunSighting[] = [];
  readonly #passedIn = new PassedSituations();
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

  /** Takes in a script or a history, and notes in the script's result what the watchers found there. */
  add(subject: Case, { result, outcome, doubts }: Settled): void {
    if (result.verdict === "error") return;
    this.#passedIn.addAll(outcome.trials.passedIn);
    for (const [watcher, doubt] of doubts) this.tallyOf(watcher).doubt ??= doubt;
    this.#addTrials(subject, result, outcome);
    const own = result.findings.length > 0 ? weighedFindings(subject, outcome, this.#weighing.strict) : [];
    for (const finding of outcome.findings) {
      const { verdict, rule } = weighFinding(finding, checksFor(finding, subject), this.#weighing);
      const entry = subject.history ? undefined : result.findings[own.findIndex(([source]) => source === finding)];
      if (!verdict && finding.watcher) this.tallyOf(finding.watcher).turnedOff ??= rule;
      if (!verdict || !(entry ?? finding.watcher)) continue;
      const { inSetup, watcher } = finding;
      this.#sightings.push({
        finding,
        rule,
        execution: subject.id,
        inSetup,
        subject,
        outcome,
        entry,
        dependsOn: watcherNamed(watcher)?.dependsOn,
        result: subject.history ? undefined : result,
      });
      if (watcher && rule && !entry && !this.#selected.includes(watcherId(watcher)))
        this.trials.addUnreported(rule, watcherId(watcher), subject.id);
    }
  }

  /** Takes in the same finding from a shorter history, which tells better what it depends on. */
  addShrunk(original: RunSighting, { history, ...shown }: Pick<RunSighting, "finding" | "outcome"> & { history: History }): void {
    this.#sightings.push({ ...original, ...shown, shrunk: history, execution: `${original.execution}, shrunk` });
  }

  byBug(): Group<RunSighting>[] {
    const placeOf = ({ subject }: RunSighting): number => this.#placeOf(subject);
    return groupFindings(
      this.#sightings.sort((one, other) => placeOf(one) - placeOf(other)),
      this.#passedIn,
    );
  }

  /** Gathers the findings by bug, and marks those of the scripts with their group. */
  group(): Group<RunSighting>[] {
    const groups = this.byBug();
    for (const [index, group] of groups.entries()) markEntries(group, index + 1);
    for (const sighting of this.#sightings) noteInScript(sighting, groups);
    return groups;
  }

  /** So that nothing depends on which execution ended first. */
  #placeOf({ id, history }: Case): number {
    return history ? this.#selected.length + history.number : this.#selected.indexOf(id);
  }

  #addTrials(subject: Case, { verdict }: CaseResult, { trials }: Outcome): void {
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
        this.#placeOf(subject) + (isAboutRule ? 0 : 1e6),
      );
    }
  }
}

/** A script's finding takes its headline from the first wrong PDU or missed deadline that a watcher saw in that script. */
function markEntries({ members, consequences }: Group<RunSighting>, number: number): void {
  for (const sighting of [...members, ...consequences]) {
    const { entry, result, finding, execution } = sighting;
    if (!entry || !result) continue;
    const isMember = members.includes(sighting);
    // A script that sends several unusual PDUs has a finding for each.
    const isOfOtherPdu = ({ finding: { stimulus } }: RunSighting): boolean =>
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

function noteInScript(sighting: RunSighting, groups: readonly Group<RunSighting>[]): void {
  const { result, entry, finding } = sighting;
  if (!result || entry || !finding.watcher) return;
  const number = 1 + groups.findIndex(({ members, consequences }) => [...members, ...consequences].includes(sighting));
  if (result.findings.some(({ group }) => group === number)) return;
  result.notes.push(`${watcherId(finding.watcher)} found here: ${describeFinding(finding).message}`);
}
