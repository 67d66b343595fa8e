// Reading and writing known failures needs the YAML library, so that is loaded only when a file is named.
import { isOfWatcher, mayMissFaults, type KnownFailures } from "../report/model/gate.js";
import type { Report } from "../report/model/schema.js";
import { excusableIds } from "../runner/explore/ids.js";
import { say } from "./output.js";

export async function knownFailuresFrom(path: string | undefined): Promise<KnownFailures> {
  if (path === undefined) return new Map();
  const { readKnownFailures } = await import("../report/model/known-failures.js");
  return readKnownFailures(path, excusableIds());
}

/** Opens the file before the run, so that one that cannot be updated is refused at once. */
export async function recorderFor(path: string | undefined): Promise<((report: Report) => void) | undefined> {
  if (path === undefined) return undefined;
  const { openKnownFailures, writeKnownFailures } = await import("../report/model/known-failures.js");
  const document = openKnownFailures(path);
  return (report) => {
    const { complete, cases } = report;
    // After a partial run a watcher keeps its entry, as the case that shows its fault may have been left out.
    const telling = cases.filter((result) => result.verdict === "fail" || !isOfWatcher(result) || !mayMissFaults(report));
    if (complete) writeKnownFailures(path, document, telling);
    say(`Known failures: ${path}${complete ? "" : " is left as it was, since the run is incomplete"}`);
  };
}
