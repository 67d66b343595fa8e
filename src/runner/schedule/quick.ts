// The preset `quick`: what a bench can run in about ten minutes at the default timers.
import { watcherNamed } from "../../protocol/layers.js";
import { resolveSettings, type Settings } from "../../settings/settings.js";
import type { Target } from "../../targets/target.js";
import type { Case } from "../catalogue/cases.js";
import { citedRule } from "../execution/weigh.js";
import { watcherOf } from "../histories/watcher-cases.js";
import { rehearse, type Rehearsal } from "./rehearsal.js";
import { outageTime, timeOf } from "./timetable.js";

const BUDGET = 600_000;

/** Retries of the opening, blocking and unblocking, reconnecting, and faulty PDUs and unknown NS-VCs, as far as the dialect has them. */
const ALWAYS = [
  ...["reset/retry-interval", "sns/size-retry-interval"],
  ...["block/acknowledged", "unblock/acknowledged"],
  ...["alive/reconnect", "sns/all-endpoints-lost"],
  ...["malformed/reset-without-nsvci", "status/cut-off-not-answered", "block/unknown-nsvci", "unitdata/unknown-source"],
];

/** Those that the case put to the test, and not merely lists. */
function rulesTried({ subject, outcome }: Rehearsal, settings: Settings): string[] {
  return (outcome?.trials.counts ?? []).flatMap(
    ({ rule, watcher }) => citedRule(rule, watcherNamed(watcher)?.checks ?? subject.checks, settings) ?? [],
  );
}

/** Repeatedly picks the case that tries the most new rules per second, and then fills the remaining time with the shortest cases. */
export async function quickCases(cases: readonly Case[], target: Target, given: Settings): Promise<Case[]> {
  const { timers, retries, responseTimeout, tolerance } = resolveSettings();
  const settings = { ...given, timers, retries, responseTimeout, tolerance, reconnectTimeout: undefined };
  const conditions = { settings, isCarriedOver: true, startsByOperator: false };
  const scripts = cases.filter((next) => !watcherOf(next));
  const rehearsals = await rehearse(scripts, target, settings);
  const open = new Set(
    rehearsals.map((one) => ({
      subject: one.subject,
      time: timeOf(one, conditions, one.startsOver),
      rules: new Set(rulesTried(one, settings)),
    })),
  );
  // The preflight takes one outage. With IP-SNS the last case needs another, and those before it share theirs.
  let left = BUDGET - { static: 0, "reset-block": 1, sns: 2 }[settings.dialect] * outageTime(settings);
  const covered = new Set<string>();
  const worth = ({ subject, rules, time }: { subject: Case; rules: Set<string>; time: number }): number => {
    if (ALWAYS.includes(subject.id)) return Number.MAX_SAFE_INTEGER;
    return time > left ? -1 : [...rules].filter((rule) => !covered.has(rule)).length / (time + 1);
  };
  for (;;) {
    const [best] = [...open].sort((one, other) => worth(other) - worth(one) || one.time - other.time);
    if (!best || worth(best) < 0) break;
    open.delete(best);
    left -= best.time;
    for (const rule of best.rules) covered.add(rule);
  }
  const leftOut = new Set([...open].map(({ subject }) => subject));
  return cases.filter((next) => !leftOut.has(next));
}
