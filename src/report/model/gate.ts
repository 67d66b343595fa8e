import { VERDICTS, type CaseResult, type Report } from "./schema.js";

export interface KnownFailure {
  reason: string;
  /** Excuses only a failure whose message holds this text. */
  symptom?: string;
}

export type KnownFailures = ReadonlyMap<string, KnownFailure>;

/** Marks a result as known or fixed. A case that could not be judged is excused only if a known failure stands in its way. */
export function withKnownFailures(result: CaseResult, knownFailures: KnownFailures): CaseResult {
  const blocker = result.blockedBy === undefined ? undefined : knownFailures.get(result.blockedBy);
  if (blocker) return { ...result, known: blocker.reason };
  const listed = knownFailures.get(result.id);
  const noting = (note: string): CaseResult => ({ ...result, notes: [...result.notes, note] });
  if (!listed) return result;
  if (result.verdict === "pass") return { ...result, fixed: true };
  if (result.verdict === "warn")
    return { ...noting("it is listed as a known failure, but is only a warning"), known: listed.reason };
  if (result.verdict !== "fail") return result;
  const isSame = listed.symptom === undefined || result.message.includes(listed.symptom);
  return isSame
    ? { ...result, known: listed.reason }
    : noting(`it is listed as a known failure, but with another symptom: ${listed.symptom}`);
}

/**
 * Holds a case's word on what stands in its way against the run. It is void if that case passed, and no excuse if that failure is new.
 * A warning fails no run, and so neither does what it keeps from being judged.
 */
export function withBlockerChecked(result: CaseResult, all: readonly CaseResult[]): CaseResult {
  const blocker = all.find(({ id }) => id === result.blockedBy);
  if (blocker?.verdict === "pass") return { ...result, blockedBy: undefined, known: undefined };
  if (blocker?.verdict === "warn") return { ...result, known: result.known ?? `only a warning: ${blocker.message}` };
  return blocker && isNewFailure(blocker) ? { ...result, known: undefined } : result;
}

/** How many were not judged because of a failure that is known. */
export function countExcused(cases: readonly CaseResult[]): number {
  return cases.filter(({ verdict, known }) => verdict === "inconclusive" && known !== undefined).length;
}

export function isNewFailure({ verdict, known }: CaseResult): boolean {
  return verdict === "fail" && known === undefined;
}

export function summarise(cases: readonly CaseResult[]): Report["summary"] {
  const count = (holds: (result: CaseResult) => boolean): number => cases.filter(holds).length;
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
  return isComplete && inconclusive + error === excused && pass + fail + warn > 0 ? 0 : 3;
}
