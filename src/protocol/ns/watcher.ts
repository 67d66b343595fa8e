import { DIALECTS, type DialectName, type LayerName, type OperatorCommand } from "../../settings/settings.js";
import { Watch } from "./watch.js";

/** A check of requirements that needs no script of its own, because it judges whatever PDUs it sees. */
export interface Watcher {
  /** The id of its result is `watch/NAME`. */
  name: string;
  /** What a PCU that passes does. */
  title: string;
  /** The ids of its requirements. A finding cites the first that applies in the dialect, unless it names another. */
  checks: readonly string[];
  dialects: readonly DialectName[];
  /** Absent for NS. */
  layer?: LayerName;
  /** What has to happen for the watcher to have something to judge. */
  occasion: string;
  /** What gbspec needs to make that happen, if a PCU does not do it by itself. */
  provokedWith?: readonly ("restart" | "second-nsvc" | "uplink" | `operator.${OperatorCommand | "uplink"}`)[];
  needsBssgp?: boolean;
  /** The watchers whose findings can prevent the occasion, or can be the real cause of this watcher's findings. */
  dependsOn?: readonly string[];
  /** For captures: `timers` if it needs the PCU's timers or counts to be declared, `pdus` if no lost PDU can explain a finding. */
  restsOn?: "timers" | "pdus";
  define(watch: Watch): void;
}

export const RESET_BLOCK = ["reset-block"] as const;
export const SNS = ["sns"] as const;

/** Defines a watcher. It applies in every dialect, unless `about` lists some. */
export function watcher(
  name: string,
  about: Omit<Watcher, "name" | "dialects" | "define"> & Partial<Pick<Watcher, "dialects">>,
  define: Watcher["define"],
): Watcher {
  return { name, dialects: DIALECTS, ...about, define };
}
