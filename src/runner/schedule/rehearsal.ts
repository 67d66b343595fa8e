// Plays a case on the built-in PCU, which takes milliseconds, to learn what it does and how long it takes.
import type { Settings } from "../../settings/settings.js";
import type { Answerer } from "../../sgsn/answerer.js";
import { Skipped } from "../../sgsn/outcomes.js";
import { BuiltinTarget } from "../../targets/builtin.js";
import type { Target } from "../../targets/target.js";
import type { Case, CaseBody } from "../catalogue/cases.js";
import { execute } from "../execution/execute.js";
import type { Outcome } from "../execution/outcome.js";
import { hasChangedEndpoints } from "../execution/restore-service.js";

export interface Rehearsal {
  subject: Case;
  /** Absent for a user's own case, which is not rehearsed, as it may have side effects. */
  outcome?: Outcome;
  isSkipped: boolean;
  /** It begins with the PCU's start, so one that is running has to start over. */
  startsOver: boolean;
  changesEndpoints: boolean;
  /** The longer case whose execution should show this one too. */
  shownBy?: Case;
}

/** The built-in PCU, on which the same cases are skipped as on `target`. */
export function standInFor(target: Target, settings: Settings): Target {
  const builtin = new BuiltinTarget({ settings, clock: "stepped" });
  return {
    ...builtin,
    isExternal: target.isExternal,
    settableTimers: target.settableTimers,
    lacks: (need) => target.lacks(need),
    prepare: (request) => builtin.prepare(request),
  };
}

export async function rehearse(cases: readonly Case[], target: Target, settings: Settings): Promise<Rehearsal[]> {
  const options = { target: standInFor(target, settings), settings };
  const rehearsals: Rehearsal[] = [];
  for (const subject of cases) {
    let answerer: Answerer | undefined;
    const body: CaseBody = (context) => {
      ({ answerer } = context.sgsn);
      return subject.body(context);
    };
    const outcome = subject.isShipped ? await execute({ ...subject, body }, options) : undefined;
    rehearsals.push({
      subject,
      outcome,
      isSkipped: outcome?.ending?.error instanceof Skipped && outcome.entries.length === 0,
      startsOver: answerer?.startsOver ?? false,
      changesEndpoints: answerer !== undefined && hasChangedEndpoints(answerer),
    });
  }
  return rehearsals;
}
