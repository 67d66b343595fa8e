import type { Message } from "../message.js";
import { watcher, type Watcher } from "../watcher.js";
import { ANSWERS } from "./answers.js";
import { SAME_AS_FRESH } from "./choices.js";
import { EVERY_TYPE } from "./conditions.js";
import { DATA } from "./data.js";
import { DELIVERY } from "./delivery.js";
import { WELL_FORMED } from "./form.js";
import { IGNORING } from "./ignoring.js";
import { LOAD_SHARING } from "./load-sharing.js";
import { OPERATOR_OBEYED } from "./operator.js";
import { REPEATS } from "./repeats.js";
import { REPORTS } from "./reports.js";
import { SNS_CHANGES } from "./sns-changes.js";
import { SNS_START } from "./sns-start.js";
import { TESTING } from "./testing.js";

/**
 * This watcher only counts passes: any PDU from the PCU shows that it survived the SGSN's last one. The code that runs the PCU
 * reports a crash, a hang or a flood.
 */
export const STAYS_UP = watcher(
  "stays-up",
  {
    title: "stays up, whatever it is sent",
    checks: ["general-a"],
    occasion: "a PDU from the SGSN, and one from the PCU after it",
  },
  (watch) => {
    let last: Message | undefined;
    watch.fromSgsn(EVERY_TYPE, (sent) => void (last = sent), "any");
    watch.fromPcu(EVERY_TYPE, () => {
      if (last) watch.passed(undefined, last);
      last = undefined;
    });
  },
);

/** In the order in which reports list them. */
export const WATCHERS: readonly Watcher[] = [
  STAYS_UP,
  ...ANSWERS,
  OPERATOR_OBEYED,
  WELL_FORMED,
  ...REPEATS,
  ...TESTING,
  ...IGNORING,
  ...REPORTS,
  ...DATA,
  ...DELIVERY,
  ...LOAD_SHARING,
  ...SNS_START,
  ...SNS_CHANGES,
  SAME_AS_FRESH,
];

export function nsWatcherNamed(wanted: string | undefined): Watcher | undefined {
  return WATCHERS.find(({ name }) => name === wanted);
}
