// Applies the known failures to the results of a run, and decides its exit code.
import { isDeepStrictEqual } from "node:util";
import { VERDICTS, type CaseResult, type FindingResult, type Report } from "./schema.js";
import { topicOf, WATCH_TOPIC } from "./terms.js";

export interface KnownFailure {
  reason: string;
  /** Excuses only a failure whose headline or detail contains this text. */
  symptom?: string;
}

export type KnownFailures = ReadonlyMap<string, KnownFailure>;

export const isOfWatcher = ({ id }: CaseResult): boolean => topicOf(id) === WATCH_TOPIC;

/** Marks a result as known or fixed. A case that could not be judged is excused only if a known failure prevented it. */
export function withKnownFailures(result: CaseResult, knownFailures: KnownFailures): CaseResult {
  const blocker = result.blockedBy === undefined ? undefined : knownFailures.get(result.blockedBy);
  if (blocker) return { ...result, known: blocker.reason };
  const listed = knownFailures.get(result.id);
  const withNote = (note: string): CaseResult => ({ ...result, notes: [...result.notes, note] });
  if (!listed) return result;
  if (result.verdict === "pass") return { ...result, fixed: true };
  if (result.verdict === "warn")
    return { ...withNote("it is listed as a known failure, but is only a warning"), known: listed.reason };
  if (result.verdict !== "fail") return result;
  const { symptom = "" } = listed;
  const failures = result.findings.filter(({ verdict }) => verdict === "fail");
  // A script is matched only by its first failure, and a watcher by any.
  const compared = isOfWatcher(result) ? failures : failures.slice(0, 1);
  const texts = [
    result.message,
    ...compared.flatMap(({ message, detail, otherDetails = [] }) => [message, detail, ...otherDetails]),
  ];
  const isSame = texts.some((text) => text.includes(symptom));
  return isSame
    ? { ...result, known: listed.reason }
    : withNote(`it is listed as a known failure, but with another symptom: ${listed.symptom}`);
}

/**
 * Checks a result's `blockedBy` against the verdict of that case. It is dropped if that case passed, and is no excuse if that
 * case is a new failure. A warning does not fail a run, so neither does a case that it prevents from being judged.
 */
function withBlockerChecked(result: CaseResult, all: readonly CaseResult[]): CaseResult {
  const blocker = all.find(({ id }) => id === result.blockedBy);
  if (blocker?.verdict === "pass") return { ...result, blockedBy: undefined, known: undefined };
  if (blocker?.verdict === "warn") return { ...result, known: result.known ?? `only a warning: ${blocker.message}` };
  if (blocker?.skip?.reason === "turned-off") return { ...result, known: result.known ?? blocker.message };
  return blocker && isNewFailure(blocker) ? { ...result, known: undefined } : result;
}

/**
 * Whether a known failure shows the same bug as a watcher's finding. A known script does if the watcher saw the bug during a
 * script. Another watcher does if both histories were shrunk to the same events.
 */
function showsSameBug(known: CaseResult, { group, seenIn, shrunk, after }: FindingResult): boolean {
  const same = known.findings.filter((finding) => finding.group === group);
  if (!isOfWatcher(known)) return seenIn !== undefined && same.length > 0;
  return shrunk === true && after.length > 0 && same.some((finding) => finding.shrunk && isDeepStrictEqual(finding.after, after));
}

/** Excuses a watcher if each of its failures is a bug that is listed under another id. */
function withKnownUnderOtherId(result: CaseResult, all: readonly CaseResult[]): CaseResult {
  if (!isOfWatcher(result) || !isNewFailure(result)) return result;
  const knownCaseFor = (finding: FindingResult): CaseResult | undefined =>
    all.find((other) => other.known && showsSameBug(other, finding));
  const failures = result.findings.filter(({ verdict }) => verdict === "fail");
  const newFailure = failures.find((finding) => !knownCaseFor(finding));
  const [other] = failures.map(knownCaseFor);
  if (newFailure) return { ...result, message: newFailure.message };
  return other ? { ...result, known: `see ${other.id}` } : result;
}

/** Whether a watcher may have missed a fault that a whole run shows. One that takes two episodes may not show at depth 1, nor in one given history. */
export function mayMissFaults({ scope, histories }: Partial<Pick<Report, "scope" | "histories">>): boolean {
  return scope?.partial === true || (histories !== undefined && (histories.depth ?? 1) < 2);
}

/** In a partial run a watcher may pass only because the case that shows its fault was left out, so it is not marked as fixed. */
export function applyKnownFailures(
  results: readonly CaseResult[],
  knownFailures: KnownFailures,
  isPartial: boolean,
): CaseResult[] {
  return results
    .map((result) =>
      isPartial && isOfWatcher(result) && result.verdict === "pass" ? result : withKnownFailures(result, knownFailures),
    )
    .map((result, _index, all) => withKnownUnderOtherId(result, all))
    .map((result, _index, all) => withBlockerChecked(result, all));
}

/** How many cases could not be judged because of a known failure. */
export function countExcused(cases: readonly CaseResult[]): number {
  return cases.filter(({ verdict, known }) => verdict === "inconclusive" && known !== undefined).length;
}

function isNewFailure({ verdict, known }: CaseResult): boolean {
  return verdict === "fail" && known === undefined;
}

export function summarise(cases: readonly CaseResult[]): Report["summary"] {
  const count = (matches: (result: CaseResult) => boolean): number => cases.filter(matches).length;
  return {
    ...(Object.fromEntries(VERDICTS.map((name) => [name, count(({ verdict }) => verdict === name)])) as Record<
      CaseResult["verdict"],
      number
    >),
    known: count((result) => result.verdict === "fail" && !isNewFailure(result)),
    fixed: count(({ fixed }) => fixed === true),
  };
}

export function exitCodeOf(
  { pass, fail, warn, inconclusive, error, known, fixed }: Report["summary"],
  isComplete: boolean,
  excused = 0,
): Report["exitCode"] {
  if (fail > known || fixed > 0) return 1;
  const isAllJudgedOrExcused = inconclusive + error === excused;
  const isAnyJudged = pass + fail + warn > 0;
  return isComplete && isAllJudgedOrExcused && isAnyJudged ? 0 : 3;
}
