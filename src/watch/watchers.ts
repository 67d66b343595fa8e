import { ANSWERS } from "./rules/answers.js";
import { DATA } from "./rules/data.js";
import { IGNORING } from "./rules/ignoring.js";
import { REPEATS } from "./rules/repeats.js";
import { REPORTS } from "./rules/reports.js";
import { SNS_CHANGES } from "./rules/sns-changes.js";
import { SNS_START } from "./rules/sns-start.js";
import { TESTING } from "./rules/testing.js";
import { watcher, type Watcher } from "./watcher.js";

/** It has nothing to watch for on the wire: whoever runs the PCU tells of a crash, a hang or a flood. */
export const STAYS_UP = watcher(
  "stays-up",
  { title: "stays up through every history", checks: [], occasion: "a history" },
  () => {},
);

/** In the order in which reports list them. */
export const WATCHERS: readonly Watcher[] = [
  STAYS_UP,
  ...ANSWERS,
  ...REPEATS,
  ...TESTING,
  ...IGNORING,
  ...REPORTS,
  ...DATA,
  ...SNS_START,
  ...SNS_CHANGES,
];
