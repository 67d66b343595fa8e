import { DIALECTS } from "../../src/settings/settings.js";
import { VARIANTS } from "../faults/variants.js";
import { WATCHED_FAULTS } from "../faults/watched.js";
import { agreesOn, BEYOND_CAPTURES, findsNothingOn } from "../support/agreement.js";

describe("check, on gbspec's own captures,", () => {
  for (const variant of VARIANTS) for (const dialect of variant.dialects ?? DIALECTS) findsNothingOn(dialect, variant);
  for (const row of WATCHED_FAULTS.filter(([watcher]) => !(watcher in BEYOND_CAPTURES))) agreesOn(row);
});
