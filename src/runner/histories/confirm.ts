// A finding of a generated history is believed once it has shown again on a fresh PCU, in as few steps as will do.
import { isCoveredBy, isFatal } from "../../monitor/finding.js";
import { formatHistory } from "../../protocol/ns/histories/notation.js";
import type { History } from "../../protocol/ns/histories/steps.js";
import type { WhyNotShrunk } from "../../report/model/schema.js";
import type { Settings } from "../../settings/settings.js";
import type { RunFinding } from "../../sgsn/outcomes.js";
import type { Case } from "../catalogue/cases.js";
import { faultsOfContent } from "../execution/doubt.js";
import type { Outcome } from "../execution/outcome.js";
import type { Settled } from "../execution/tries.js";
import { keyOf } from "./early-end.js";
import { stepsOf } from "./plan.js";
import type { Replayed, Shrinker } from "./shrink.js";
import { generatedHistoryCase } from "./watcher-cases.js";

/** At most this many histories are shrunk for one symptom. */
const MAX_SHRUNK = 4;

/** In the order of a run, the shrunk histories come after all that were generated. */
const FIRST_SHRUNK = 1e8;

export type Shrinking = "shrunk" | WhyNotShrunk | undefined;

/** Where the histories of a run report to. */
export interface HistoryEvidence {
  addTrials(subject: Case, settled: Settled): void;
  addFinding(subject: Case, outcome: Outcome, finding: RunFinding, shrinking: Shrinking): void;
  addDoubt(watcher: string, why: string): void;
  /** Whether a script has shown the same in a situation that is part of this one. */
  isShownByScript(finding: RunFinding): boolean;
}

interface Options {
  settings: Settings;
  signal?: AbortSignal;
  isSelected: (watcher: string) => boolean;
}

interface Suspect {
  subject: Case;
  finding: RunFinding;
}

/** The histories in which one watcher found one symptom. Only the shortest keeps its trace. */
interface Suspects {
  all: Suspect[];
  shortest: Suspect & { outcome: Outcome };
}

const usesSecondNsvc = ({ subject }: Suspect): boolean => subject.needs.includes("second-nsvc");

const usesMobiles = ({ subject }: Suspect): boolean => subject.needs.includes("operator.uplink");
const byLength = (one: Suspect, other: Suspect): number =>
  Number(usesMobiles(one)) - Number(usesMobiles(other)) ||
  Number(usesSecondNsvc(one)) - Number(usesSecondNsvc(other)) ||
  (one.finding.step ?? 0) - (other.finding.step ?? 0) ||
  (one.subject.history?.order ?? 0) - (other.subject.history?.order ?? 0);

/** Whether the steps of `part`, its waits aside, are among those of `whole` in the same order. */
function isPartOf(part: History, whole: History): boolean {
  const wanted = part.filter((step) => step.do !== "wait").map((step) => formatHistory([step]));
  for (const step of whole) if (formatHistory([step]) === wanted[0]) wanted.shift();
  return wanted.length === 0;
}

/** The first event of a shrunk history is what sets the fault up. Wherever else that leads to the same symptom, it is the same bug. */
function explains(shrunk: Replayed, { subject, finding }: Suspect): boolean {
  const [first] = shrunk.finding.after;
  const hasSameOrigin =
    first !== undefined && finding.after.some(({ text, includes }) => text === first.text || includes === first.type);
  const steps = stepsOf(subject.history?.episodes ?? []).slice(0, finding.step);
  return hasSameOrigin || isCoveredBy(shrunk.finding, finding) || isPartOf(stepsOf(shrunk.episodes), steps);
}

export class Confirmation {
  readonly #evidence: HistoryEvidence;
  readonly #options: Options;
  readonly #whyNot?: WhyNotShrunk;
  readonly #suspects = new Map<string, Suspects>();

  /** With `whyNot`, no history is played again, and each finding is taken as it is. */
  constructor(evidence: HistoryEvidence, options: Options, whyNot?: WhyNotShrunk) {
    this.#evidence = evidence;
    this.#options = options;
    this.#whyNot = whyNot;
  }

  add(subject: Case, outcome: Outcome): void {
    for (const finding of outcome.findings.filter(({ watcher }) => watcher)) {
      if (this.#whyNot) this.#evidence.addFinding(subject, outcome, finding, this.#whyNot);
      else if (!this.#evidence.isShownByScript(finding)) this.#suspect({ subject, finding }, outcome);
    }
  }

  async confirmAll(shrinker: Shrinker): Promise<void> {
    const inOrder = [...this.#suspects].sort(([one], [other]) => one.localeCompare(other));
    const confirmed = (await Promise.all(inOrder.map(([, suspects]) => this.#confirm(suspects, shrinker)))).flat();
    const byHistory = new Map<string, Replayed[]>();
    for (const one of confirmed) {
      const history = formatHistory(stepsOf(one.episodes));
      byHistory.set(history, [...(byHistory.get(history) ?? []), one]);
    }
    // What else a shrunk history shows tells which finding follows from which.
    for (const [index, [first, ...others]] of [...byHistory.values()].entries()) {
      if (!first) continue;
      const subject = generatedHistoryCase(
        { order: FIRST_SHRUNK + index, episodes: first.episodes },
        this.#options.settings.dialect,
      );
      const shrunk = [first, ...others].map(({ finding }) => keyOf(finding));
      for (const finding of first.outcome.findings.filter(({ watcher }) => watcher))
        this.#evidence.addFinding(subject, first.outcome, finding, shrunk.includes(keyOf(finding)) ? "shrunk" : undefined);
    }
  }

  #suspect(suspect: Suspect, outcome: Outcome): void {
    const key = keyOf(suspect.finding);
    const suspects = this.#suspects.get(key) ?? { all: [], shortest: { ...suspect, outcome } };
    this.#suspects.set(key, suspects);
    suspects.all.push(suspect);
    if (byLength(suspect, suspects.shortest) < 0) suspects.shortest = { ...suspect, outcome };
  }

  async #confirm({ all, shortest }: Suspects, shrinker: Shrinker): Promise<Replayed[]> {
    const { isSelected, signal } = this.#options;
    const watcher = shortest.finding.watcher ?? "";
    const confirmed: Replayed[] = [];
    let tries = 0;
    for (const suspect of isSelected(watcher) ? all.sort(byLength) : []) {
      if (confirmed.some((known) => explains(known, suspect)) || signal?.aborted || tries++ >= MAX_SHRUNK) continue;
      const replayed = await shrinker.shrink(suspect.subject.history?.episodes ?? [], suspect.finding);
      if (replayed) confirmed.push(replayed);
    }
    if (confirmed.length === 0) this.#takeUnconfirmed(shortest, tries > 0);
    return confirmed;
  }

  /** A crash or a wrong field stands by itself. A silence or an interval that does not come again proves nothing. */
  #takeUnconfirmed({ subject, outcome, finding }: Suspects["shortest"], wasPlayedAgain: boolean): void {
    const needsNoConfirmation = isFatal(finding) || faultsOfContent(outcome.findings).includes(finding);
    if (needsNoConfirmation || !wasPlayedAgain)
      return this.#evidence.addFinding(subject, outcome, finding, wasPlayedAgain ? "not-again" : undefined);
    this.#evidence.addDoubt(finding.watcher ?? "", `a history showed this, but not when it was played again: ${finding.detail}`);
  }
}
