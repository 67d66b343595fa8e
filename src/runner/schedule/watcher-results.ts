// Makes one result for each selected watcher, from all the scripts and histories of a run.
import pLimit from "p-limit";
import { isFatal } from "../../monitor/finding.js";
import type { Group } from "../../monitor/grouping.js";
import type { Watcher } from "../../protocol/ns/watcher.js";
import { STAYS_UP } from "../../protocol/ns/watchers/index.js";
import type { CaseResult } from "../../report/model/schema.js";
import { trialsText, WATCH_TOPIC, watcherId } from "../../report/model/terms.js";
import { Inconclusive, Skipped, type RunFinding } from "../../sgsn/outcomes.js";
import type { Case } from "../catalogue/cases.js";
import { skipFor, type ExecuteOptions } from "../execution/execute.js";
import { judge } from "../execution/judge.js";
import { emptyOutcome, upTo, type Outcome } from "../execution/outcome.js";
import { roundTime } from "../execution/trace-lines.js";
import type { Judged, Settled } from "../execution/tries.js";
import { shrinkFinding } from "../histories/shrink.js";
import type { History, HistoryStep } from "../histories/steps.js";
import { tableOfHistories } from "../histories/table.js";
import { historyCase, historyNotes, watcherOf } from "../histories/watcher-cases.js";
import type { Evidence, RunSighting } from "./evidence.js";
import { jobCount } from "./jobs.js";

type Options = ExecuteOptions & { strict?: boolean; jobs?: number };

/** The simplest execution in which one watcher saw one bug. */
interface Shown {
  finding: RunFinding;
  outcome: Outcome;
  group: number;
  follows: boolean;
  otherDetails: string[];
  /** The id of the script, or else the steps of the history. */
  seenIn?: string;
  history?: History;
  isShrunk?: boolean;
}

const MAX_DETAILS = 20;

const mayCrash = (step: HistoryStep): boolean => step.do === "malformed" || step.do === "stray";

/** One for each watcher that saw this bug: from a script if there is one, or else from a shrunk history. */
function shownIn({ members, consequences }: Group<RunSighting>, group: number): Shown[] {
  const byWatcher = new Map<string | undefined, Shown>();
  const rank = ({ result, shrunk }: RunSighting): number => (result ? 0 : shrunk ? 1 : 2);
  for (const sighting of [members, consequences].flatMap((list) => list.toSorted((one, other) => rank(one) - rank(other)))) {
    const { finding, outcome, result, subject, shrunk } = sighting;
    const details = byWatcher.get(finding.watcher)?.otherDetails;
    if (details && details.length < MAX_DETAILS && !details.includes(finding.detail)) details.push(finding.detail);
    if (!finding.watcher || details) continue;
    const source = { seenIn: result?.id, history: shrunk ?? subject.history?.steps, isShrunk: shrunk && true };
    byWatcher.set(finding.watcher, {
      finding,
      outcome,
      group,
      follows: !members.includes(sighting),
      otherDetails: [],
      ...source,
    });
  }
  return [...byWatcher.values()];
}

export class WatcherResults {
  /** Each is run like any case, and then handed to `add`. */
  readonly histories: Case[] = [];
  readonly #options: Options;
  readonly #subjects: readonly Case[];
  readonly #evidence: Evidence;
  readonly #unplayed: CaseResult[] = [];
  readonly #spent = { protocolTime: 0, wallTime: 0 };

  constructor(subjects: readonly Case[], evidence: Evidence, options: Options) {
    const { target, settings } = options;
    this.#options = options;
    this.#subjects = subjects;
    this.#evidence = evidence;
    if (!subjects.some((subject) => !skipFor(subject.needs, target) && (subject.isNamed || !target.isBorrowed))) return;
    for (const [index, whole] of tableOfHistories(settings).entries()) {
      const steps = this.#sparesPcu ? whole.filter((step) => !mayCrash(step)) : whole;
      const subject = historyCase(`${WATCH_TOPIC}/history-${index + 1}`, steps, settings.dialect);
      if (steps.length > 0 && !skipFor(subject.needs, target))
        this.histories.push({ ...subject, history: { number: index, steps } });
    }
  }

  add(played: Case, { result, outcome }: Settled): void {
    if (outcome.ending && !outcome.findings.some(isFatal))
      this.#unplayed.push(judge(played, { ...outcome, findings: [], entries: [] }));
    this.#spent.protocolTime += outcome.protocolTime;
    this.#spent.wallTime += result.wallMs;
  }

  /** A bug that no script shows has its history shrunk, where that is quick. */
  async shrinkHistories(): Promise<void> {
    const { target, jobs } = this.#options;
    if (target.clock !== "stepped" || target.lacks("restart")) return;
    const shrink = async ({ members }: Group<RunSighting>): Promise<void> => {
      const first = members.find(({ finding }) => this.#subjects.some(({ id }) => id === watcherId(finding.watcher ?? "")));
      if (!first?.subject.history || members.some(({ result }) => result)) return;
      const shrunk = await shrinkFinding(first.subject.history.steps, first.finding, this.#options);
      if (shrunk) this.#evidence.addShrunk(first, shrunk);
    };
    const limit = pLimit(jobCount(target, jobs));
    await Promise.all(this.#evidence.byBug().map((group) => limit(shrink, group)));
  }

  /** The time of all histories is shared evenly among the results. */
  results(groups: readonly Group<RunSighting>[]): [Case, Judged][] {
    const shown = groups.flatMap((group, index) => shownIn(group, index + 1));
    const share = (total: number): number => roundTime(total / this.#subjects.length);
    return this.#subjects.map((subject) => {
      const { result, outcome } = this.#judge(subject, shown);
      const times = { protocolMs: share(this.#spent.protocolTime), wallMs: share(this.#spent.wallTime) };
      return [subject, { outcome, result: { ...result, ...times } }];
    });
  }

  get #sparesPcu(): boolean {
    return this.#options.target.isBorrowed && !this.#options.settings.allowCrashes;
  }

  #judge(subject: Case, all: readonly Shown[]): Judged {
    const watcher = watcherOf(subject) ?? STAYS_UP;
    const shown = all.filter(({ finding }) => finding.watcher === watcher.name);
    const blocker = [...(watcher.dependsOn ?? []), STAYS_UP.name].find((name) =>
      all.some(({ finding, follows }) => finding.watcher === name && !follows && name !== watcher.name),
    );
    const isMisled = ({ group }: Shown): boolean =>
      all.some((other) => other.group === group && other.finding.watcher === blocker);
    if (!shown.every(isMisled)) return this.#withFindings(subject, shown);
    const error =
      shown.length > 0 && blocker
        ? new Inconclusive("what it found follows from another fault", watcherId(blocker))
        : this.#ending(subject, watcher, blocker);
    const outcome = { ...emptyOutcome(error && { error }), notes: error ? [] : this.#notesOnPass(watcher) };
    return { outcome, result: judge(subject, outcome) };
  }

  #withFindings(subject: Case, shown: readonly Shown[]): Judged {
    const judged = shown.map((one) => {
      const outcome = upTo(one.outcome, one.finding);
      return { one, outcome, result: judge(subject, outcome, this.#options.strict) };
    });
    const rank = ({ one, result }: (typeof judged)[number]): number =>
      2 * Number(result.verdict !== "fail") + Number(one.follows);
    const [first, ...others] = judged.sort((one, other) => rank(one) - rank(other));
    if (!first) throw new RangeError("a watcher's result needs a finding");
    const findings = [first, ...others].flatMap(({ one: { group, follows, seenIn }, one, result }) =>
      result.findings.map((entry) => ({
        ...entry,
        ...{ group, follows: follows || undefined, seenIn, location: undefined },
        steps: one.history && historyNotes(one.isShrunk ? one.history : one.history.slice(0, one.finding.step)),
        shrunk: one.isShrunk,
        otherDetails: one.otherDetails.filter((detail) => detail !== entry.detail),
        trace: one === first.one ? undefined : result.trace,
      })),
    );
    return { outcome: first.outcome, result: { ...first.result, notes: [], measurements: [], findings } };
  }

  /** For a watcher that found nothing. `blocker` is another whose finding may have taken its occasion away. */
  #ending(subject: Case, watcher: Watcher, blocker: string | undefined): Error | undefined {
    const { target } = this.#options;
    const { trials, doubt, turnedOff } = this.#evidence.tallyOf(watcher.name);
    const [unplayed] = this.#unplayed;
    const broken = this.#unplayed.find(({ verdict }) => verdict === "error");
    const skip = skipFor(subject.needs, target);
    if (skip) return skip;
    if (broken) return new Error(broken.message);
    if (doubt) return new Inconclusive(doubt);
    if (turnedOff) return new Skipped(`the setting rules turns ${turnedOff} off, which it saw broken`, "rules", "turned-off");
    if (trials > 0) return undefined;
    if (unplayed) return new Inconclusive(unplayed.message, unplayed.blockedBy);
    const untried = `never put to the test: nothing in this run had ${watcher.occasion}`;
    const needing = skipFor(watcher.provokedWith ?? [], target);
    if (needing) return needing;
    if (target.isBorrowed && !subject.isNamed)
      return new Skipped(
        `${untried}; name the topic ${WATCH_TOPIC} to play its histories on an external PCU`,
        undefined,
        "no-trial",
      );
    if (blocker) return new Inconclusive(untried, watcherId(blocker));
    if (!this.#sparesPcu) return new Skipped(untried, undefined, "no-trial");
    return new Skipped(
      `${untried}; unsolicited and faulty PDUs were left out, which --allow-crashes allows`,
      "allowCrashes",
      "no-trial",
    );
  }

  #notesOnPass({ name }: Watcher): string[] {
    const { trials } = this.#evidence.tallyOf(name);
    const [unplayed] = this.#unplayed;
    const notPlayed = unplayed ? [`${this.#unplayed.length} of the histories could not be played: ${unplayed.message}`] : [];
    return [trialsText(trials), ...notPlayed];
  }
}
