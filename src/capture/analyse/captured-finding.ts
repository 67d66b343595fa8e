import type { Diagnosis, LinkCondition } from "../../monitor/finding.js";
import type { Finding, FindingInput } from "../../protocol/ns/findings.js";
import type { Message } from "../../protocol/ns/message.js";
import type { Watcher } from "../../protocol/ns/watcher.js";
import { nsWatcherNamed } from "../../protocol/ns/watchers/index.js";
import type { Frame, Place } from "./frame.js";
import type { Proof } from "./proofs.js";

/** A finding, with the frames around it. */
export interface CapturedFinding {
  finding: Finding;
  watcher: Watcher;
  /** The frames that show the finding. By default these are the PDUs that the finding names. */
  places?: Place[];
  trace: Frame[];
  proof?: Proof;
  /** An explanation that would excuse the PCU. If there is one, the finding is only a warning. */
  doubt?: string;
}

export const LOSS_LOOKS_THE_SAME = "loss on the line or in the capture would look the same";

/** The PDU that was not answered, or else the wrong one. */
export const subjectOf = ({ kind, prompt, offending }: Finding): Message | undefined => (kind === "missing" ? prompt : offending);

type Facts = FindingInput & Diagnosis & Pick<Finding, "at" | "pduTypes"> & { state: LinkCondition; isLinkDown?: boolean };

/** Makes a finding in the name of a watcher, for a fault that shows only in the capture as a whole. */
export function findingFor(
  name: string,
  facts: Facts,
  evidence: Omit<CapturedFinding, "finding" | "watcher">,
): CapturedFinding[] {
  const watcher = nsWatcherNamed(name);
  return watcher ? [{ watcher, finding: { isLinkDown: false, ...facts, after: [], watcher: name }, ...evidence }] : [];
}
