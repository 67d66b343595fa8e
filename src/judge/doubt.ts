import { formatDuration } from "../clock/clock.js";
import type { CaseResult } from "../results/schema.js";
import { allowance, type Settings } from "../settings/settings.js";
import { isBreakdown, type Outcome } from "./outcome.js";

/** Says how the tester's own lag may have decided this verdict, if it may have. */
function doubtAbout({ verdict, message }: CaseResult, outcome: Outcome, settings: Settings): string | undefined {
  if (verdict === "skip" || verdict === "error" || isBreakdown(outcome.ending)) return undefined;
  const close = outcome.measurements.find(
    ({ from, to, target, allowance: allowed, lag }) => lag > Math.abs(Math.abs(to - from - target) - allowed),
  );
  if (close)
    return `the tester lagged by ${formatDuration(close.lag)}, too much to tell whether "${close.label}" was within its allowance`;

  // A late answer of ours can make a sound PCU do almost anything.
  const harmless = Math.min(settings.responseTimeout / 2, allowance(settings, Math.min(...Object.values(settings.timers))));
  if (verdict === "pass" || outcome.lag <= harmless) return undefined;
  return `the tester lagged by ${formatDuration(outcome.lag)}, which may have caused this: ${message}`;
}

/** The result made inconclusive, if the tester's own lag may have decided it. */
export function withdrawnForLag(result: CaseResult, outcome: Outcome, settings: Settings): CaseResult | undefined {
  const message = doubtAbout(result, outcome, settings);
  return message === undefined ? undefined : { ...result, verdict: "inconclusive", message, findings: [] };
}
