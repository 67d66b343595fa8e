import { ANSWERS } from "./answers.js";
import { DATA } from "./data.js";
import { IGNORING } from "./ignoring.js";
import { REPEATS } from "./repeats.js";
import { REPORTS } from "./reports.js";
import { SNS_CHANGES } from "./sns-changes.js";
import { SNS_START } from "./sns-start.js";
import { TESTING } from "./testing.js";
import { watcher, type Watcher } from "../watcher.js";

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
