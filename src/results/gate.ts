import { VERDICTS, type CaseResult, type Report } from "./schema.js";

export interface KnownFailure {
  reason: string;
  /** Excuses only a failure whose message holds this text. */
  symptom?: string;
}

export type KnownFailures = ReadonlyMap<string, KnownFailure>;

/** Marks a result as known or fixed. An error, or a case that could not be judged, is never excused. */
export function withKnownFailures(result: CaseResult, knownFailures: KnownFailures): CaseResult {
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
): Report["exitCode"] {
  if (fail > known || fixed > 0) return 1;
  return isComplete && inconclusive + error === 0 && pass + fail + warn > 0 ? 0 : 3;
}
