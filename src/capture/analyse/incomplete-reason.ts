// Says why `check` must not exit with 0 even if no watcher fails.
import { distinct } from "../../lists.js";
import { dialectShownBy, isRequest } from "../../protocol/ns/procedures.js";
import { counted } from "../../report/formats/text.js";
import type { DiagnosisKind } from "../../report/model/capture-schema.js";
import type { CaseResult } from "../../report/model/schema.js";
import type { CaptureFacts } from "../read/read.js";
import { ONLY_UDP, UNREAD } from "../read/unread.js";
import { diagnose } from "./diagnosis.js";
import { SIGNIFICANT_ATTEMPTS } from "./link-problems.js";
import type { Link } from "./link.js";
import { NAME_THE_PCU } from "./notes.js";
import type { WatchedPcu } from "./pcu.js";

const MAX_DIAGNOSES = 3;
/** A single PDU proves these diagnoses, so packet loss cannot explain them. */
const CERTAIN_DIAGNOSES: (DiagnosisKind | undefined)[] = ["identifiers", "endpoint", "refusal", "filter"];

const linksOf = ({ links }: WatchedPcu): Link[] => [...links.values()];
const works = (link: Link): boolean => link.timeline.hasWorked && link.hasBothSenders;

function whyNoNs({ frames, framesByKind, truncated }: CaptureFacts): string {
  const kinds = Object.entries(framesByKind).sort(([, one], [, other]) => other - one);
  const contents = kinds.map(([kind, count]) => `${count} ${kind}`).join(", ");
  const unread = Object.values(UNREAD).filter((kind) => kind in framesByKind);
  let remedy = truncated > 0 ? "Capture whole packets (-s 0)" : "Capture on the interface that carries Gb";
  if (unread.length > 0) remedy = `Gb may be inside what is not read: ${unread.join(", ")}`;
  if (unread.includes(UNREAD.frameRelay)) remedy += `; ${ONLY_UDP}`;
  return `No NS over UDP was found. The capture holds ${frames === 0 ? "no frames" : `${counted(frames, "frame")}: ${contents}`}. ${remedy}.`;
}

/**
 * Whether a side really tried to bring the link up. A stray request does not count, nor does an endpoint that only serves the
 * IP-SNS configuration.
 */
function wasAttempted(link: Link, pcu: WatchedPcu): boolean {
  if (link.isReleased) return false;
  const isConfigured = linksOf(pcu).some(works);
  const counts = [...link.types.sent, ...link.types.received];
  const tried = counts.filter(([type]) => isRequest(type) && !(isConfigured && dialectShownBy(type) === "sns"));
  return (
    tried.some(([, count]) => count >= SIGNIFICANT_ATTEMPTS) ||
    (!isConfigured && CERTAIN_DIAGNOSES.includes(diagnose(link)?.kind))
  );
}

/** In a capture that gbspec wrote, the case decides whether a link comes up, so those links are left out. */
function failedLinks(pcus: readonly WatchedPcu[]): Link[] {
  const isAnyWorking = pcus.flatMap(linksOf).some(works);
  const hasFailed = (link: Link, pcu: WatchedPcu): boolean =>
    link.nseiConflict !== undefined || (!link.timeline.hasWorked && (!isAnyWorking || wasAttempted(link, pcu)));
  return pcus.flatMap((pcu) => (pcu.isComplete ? [] : linksOf(pcu).filter((link) => hasFailed(link, pcu))));
}

function diagnosesOf(links: readonly Link[]): string[] {
  return distinct(links.flatMap((link) => diagnose(link)?.text ?? [])).slice(0, MAX_DIAGNOSES);
}

export function incompleteReasonOf(
  facts: CaptureFacts,
  pdus: number,
  pcus: readonly WatchedPcu[],
  cases: readonly CaseResult[],
): string | undefined {
  const links = pcus.flatMap(linksOf);
  if (links.length === 0) return whyNoNs(facts);
  const failed = failedLinks(pcus);
  if (failed.length > 0) {
    const which = links.length === 1 ? "The link" : `${failed.length} of ${counted(links.length, "link")}`;
    const what = failed.some(({ timeline }) => timeline.hasWorked) ? "cannot stay in service" : "never came into service";
    return [`${which} ${what}.`, ...diagnosesOf(failed)].join("\n");
  }
  const judged = pcus.filter(({ isJudgeable }) => isJudgeable);
  const isSeenBothWays = judged.flatMap(linksOf).some(({ hasBothSenders }) => hasBothSenders);
  if (cases.some(({ verdict, findings }) => findings.length > 0 || (isSeenBothWays && verdict !== "skip"))) return undefined;
  const [diagnosis] = diagnosesOf(links);
  const cause =
    judged.length > 0 ? "no rule was put to the test" : `the wire does not show which end is the PCU: ${NAME_THE_PCU}`;
  return `Nothing could be judged in ${counted(pdus, "NS PDU")}${diagnosis ? `. ${diagnosis}` : `, as ${cause}.`}`;
}
