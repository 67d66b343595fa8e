import type { Diagnosis, LinkCondition } from "../../monitor/finding.js";
import type { Finding, FindingInput } from "../../protocol/ns/findings.js";
import type { Message } from "../../protocol/ns/message.js";
import type { Watcher } from "../../protocol/ns/watcher.js";
import { watcherNamed } from "../../protocol/ns/watchers/index.js";
import type { Frame, Place } from "./frame.js";
import type { Proof } from "./proofs.js";

/** A finding, with the frames around it. */
export interface CapturedFinding {
  finding: Finding;
  watcher: Watcher;
  /** Where the capture shows it, if not at the PDUs that it names. */
  places?: Place[];
  trace: Frame[];
  proof?: Proof;
  /** The other explanation, where there is one. The finding then only warns. */
  doubt?: string;
}

export const LOSS_LOOKS_THE_SAME = "loss on the line or in the capture would look the same";

/** The PDU that was not answered, or else the wrong one. */
export const subjectOf = ({ kind, prompt, offending }: Finding): Message | undefined => (kind === "missing" ? prompt : offending);

type Facts = FindingInput & Diagnosis & Pick<Finding, "at" | "pduTypes"> & { state: LinkCondition; isLinkDown?: boolean };

/** What the capture as a whole shows against a watcher's rule, where the watcher itself cannot tell. */
export function findingFor(
  name: string,
  facts: Facts,
  evidence: Omit<CapturedFinding, "finding" | "watcher">,
): CapturedFinding[] {
  const watcher = watcherNamed(name);
  return watcher ? [{ watcher, finding: { isLinkDown: false, ...facts, after: [], watcher: name }, ...evidence }] : [];
}
