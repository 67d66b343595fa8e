// What the main process and a worker send each other. It is all plain data.
import type { Settings } from "../../settings/settings.js";
import type { TargetName } from "../../targets/index.js";
import type { TargetOptions } from "../../targets/target.js";
import type { GeneratedHistory } from "../catalogue/cases.js";
import type { StoredOutcome } from "../execution/stored-outcome.js";

/** The arguments with which the main process has created its own target. */
export interface TargetRecipe {
  name?: TargetName;
  options: TargetOptions;
}

/** One of gbspec's own cases by its id, or a generated history. */
export type ScriptRecipe = { id: string } | { history: GeneratedHistory };

export type ToWorker =
  | { type: "start"; target: TargetRecipe }
  | { type: "execute"; number: number; script: ScriptRecipe; settings: Settings }
  | { type: "interrupt"; reason: string };

export type FromWorker =
  /** Its target is on the stepped clock, and can take work. */
  { type: "ready" } | { type: "note"; text: string } | { type: "outcome"; number: number; outcome: StoredOutcome };
