// Makes one result for each selected watcher, from all the scripts and histories of a run.
import { distinct } from "../../lists.js";
import { isFatal } from "../../monitor/finding.js";
import type { Group } from "../../monitor/grouping.js";
import type { Episode } from "../../protocol/ns/histories/episodes.js";
import { formatHistory, historyNotes } from "../../protocol/ns/histories/notation.js";
import type { History } from "../../protocol/ns/histories/steps.js";
import type { Watcher } from "../../protocol/ns/watcher.js";
import { STAYS_UP } from "../../protocol/ns/watchers/index.js";
import type { CaseResult, FindingResult } from "../../report/model/schema.js";
import { trialsText, WATCH_TOPIC, watcherId } from "../../report/model/terms.js";
import type { LayerName } from "../../settings/settings.js";
import { Inconclusive, Skipped, type RunFinding } from "../../sgsn/outcomes.js";
import type { Case } from "../catalogue/cases.js";
import { skipFor, type ExecuteOptions } from "../execution/execute.js";
import { judge } from "../execution/judge.js";
import { emptyOutcome, upTo, type Outcome } from "../execution/outcome.js";
import { roundTime } from "../execution/trace-lines.js";
import type { Judged, Settled } from "../execution/tries.js";
import { episodesUpTo } from "../histories/batch.js";
import type { Shrinking } from "../histories/confirm.js";
import { avoidsCrashes, stepsOf } from "../histories/plan.js";
import { watcherOf } from "../histories/watcher-cases.js";
import type { Evidence, RunOccurrence } from "./evidence.js";

type Options = ExecuteOptions & { strict?: boolean; history?: History };

/** The simplest execution in which one watcher saw one bug. */
interface Shown {
  finding: RunFinding;
  outcome: Outcome;
  group: number;
  follows: boolean;
  otherDetails: string[];
  /** The id of the script, or else the steps of the history. */
  seenIn?: string;
  episodes?: readonly Episode[];
  shrinking?: Shrinking;
}

const MAX_DETAILS = 20;

function historyFields({ episodes: all, shrinking, finding }: Shown, isGiven: boolean): Partial<FindingResult> {
  if (!all) return {};
  const episodes = shrinking === "shrunk" ? all : episodesUpTo(all, finding.step);
  return {
    steps: historyNotes(stepsOf(episodes)),
    history: formatHistory(stepsOf(episodes)),
    episodes: isGiven ? undefined : episodes.map(({ id }) => id),
    ...(shrinking === "shrunk" ? { shrunk: true } : { notShrunk: shrinking }),
  };
}

/** One for each watcher that saw this bug: from a script if there is one, or else from a shrunk history. */
function shownIn({ members, consequences }: Group<RunOccurrence>, group: number): Shown[] {
  const byWatcher = new Map<string | undefined, Shown>();
  const rank = ({ result, shrinking }: RunOccurrence): number => (result ? 0 : shrinking === "shrunk" ? 1 : 2);
  for (const occurrence of [members, consequences].flatMap((list) => list.toSorted((one, other) => rank(one) - rank(other)))) {
    const { finding, outcome, result, subject, shrinking } = occurrence;
    const details = byWatcher.get(finding.watcher)?.otherDetails;
    if (details && details.length < MAX_DETAILS && !details.includes(finding.detail)) details.push(finding.detail);
    if (!finding.watcher || details) continue;
    const source = { seenIn: result?.id, episodes: subject.history?.episodes, shrinking };
    byWatcher.set(finding.watcher, {
      finding,
      outcome,
      group,
      follows: !members.includes(occurrence),
      otherDetails: [],
      ...source,
    });
  }
  return [...byWatcher.values()];
}

export class WatcherResults {
  readonly #options: Options;
  readonly #subjects: readonly Case[];
  readonly #evidence: Evidence;
  /** The histories that ended early, by their place in the run. */
  readonly #unplayedByOrder: { order: number; result: CaseResult }[] = [];
  readonly #spent = { protocolTime: 0, wallTime: 0 };

  constructor(subjects: readonly Case[], evidence: Evidence, options: Options) {
    this.#options = options;
    this.#subjects = subjects;
    this.#evidence = evidence;
  }

  /** The layers whose histories are needed. On an external PCU they take long, so there a selector has to name the watchers. */
  get layersToPlay(): LayerName[] {
    const { target } = this.#options;
    const needing = this.#subjects.filter(
      (subject) => !skipFor(subject.needs, target) && (subject.isNamed || !target.isExternal),
    );
    return distinct(needing.map(({ layer = "ns" }) => layer));
  }

  isSelected(watcher: string): boolean {
    return this.#subjects.some(({ id }) => id === watcherId(watcher));
  }

  add(played: Case, { result, outcome }: Settled): void {
    if (outcome.ending && !outcome.findings.some(isFatal))
      this.#unplayedByOrder.push({
        order: played.history?.order ?? 0,
        result: judge(played, { ...outcome, findings: [], entries: [] }),
      });
    this.#spent.protocolTime += outcome.protocolTime;
    this.#spent.wallTime += result.wallMs;
  }

  /** The time of all histories is shared evenly among the results. */
  results(groups: readonly Group<RunOccurrence>[]): [Case, Judged][] {
    const shown = groups.flatMap((group, index) => shownIn(group, index + 1));
    const share = (total: number): number => roundTime(total / this.#subjects.length);
    return this.#subjects.map((subject) => {
      const { result, outcome } = this.#judge(subject, shown);
      const times = { protocolMs: share(this.#spent.protocolTime), wallMs: share(this.#spent.wallTime) };
      return [subject, { outcome, result: { ...result, ...times } }];
    });
  }

  get #unplayed(): CaseResult[] {
    return this.#unplayedByOrder.toSorted((one, other) => one.order - other.order).map(({ result }) => result);
  }

  get #sparesPcu(): boolean {
    return avoidsCrashes(this.#options.settings, this.#options.target);
  }

  #judge(subject: Case, all: readonly Shown[]): Judged {
    const watcher = watcherOf(subject) ?? STAYS_UP;
    const shown = all.filter(({ finding }) => finding.watcher === watcher.name);
    const blocker = [...(watcher.dependsOn ?? []), STAYS_UP.name].find((name) =>
      all.some(({ finding, follows }) => finding.watcher === name && !follows && name !== watcher.name),
    );
    const isConsequence = ({ group }: Shown): boolean =>
      all.some((other) => other.group === group && other.finding.watcher === blocker);
    if (!shown.every(isConsequence)) return this.#withFindings(subject, shown);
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
        ...historyFields(one, this.#options.history !== undefined),
        otherDetails: one.otherDetails.filter((detail) => detail !== entry.detail),
        trace: one === first.one ? undefined : result.trace,
      })),
    );
    return { outcome: first.outcome, result: { ...first.result, notes: [], measurements: [], findings } };
  }

  /** For a watcher that found nothing. `blocker` is another watcher, whose finding may have kept this one from a trial. */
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
    if (target.isExternal && !subject.isNamed)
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
