import { allCases } from "../catalogue/cases.js";
import type { Watcher } from "../../protocol/ns/watcher.js";
import { WATCHERS } from "../../protocol/ns/watchers/index.js";

/** The findings of these watchers go by other names in exploration, which users' files list. */
const FINDING_NAMES: Record<string, string> = {
  "stays-up": "crash",
  "well-formed": "malformed-pdu",
  "no-data-while-blocked": "data-while-blocked",
  "deleted-endpoint-unused": "deleted-endpoint-used",
  "data-carried": "data-not-carried",
  "alive-answered": "alive-unanswered",
  "reset-acknowledged": "reset-unacknowledged",
  "block-acknowledged": "block-unacknowledged",
  "unblock-answered": "unblock-unanswered",
  "sns-add-acknowledged": "add-unacknowledged",
  "sns-delete-acknowledged": "delete-unacknowledged",
  "sns-reweight-acknowledged": "reweight-unacknowledged",
  reconnects: "no-reconnect",
  "unblocks-after-reset": "no-unblock-after-outage",
};

export const findingName = ({ name }: Watcher): string => FINDING_NAMES[name] ?? name;

export const findingId = (watcher: Watcher): string => `explore/${findingName(watcher)}`;

/** All that a file of known failures may list. */
export function excusableIds(): string[] {
  return [...allCases().map(({ id }) => id), ...WATCHERS.map(findingId)];
}
