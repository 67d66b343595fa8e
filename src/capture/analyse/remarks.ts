// What a reader has to know about the captures themselves.
import type { CaptureFacts } from "../read/read.js";
import { counted } from "../../report/formats/text.js";
import type { Declaration } from "./declaration.js";
import type { WatchedPcu } from "./pcu.js";

const NAME_THE_PCU = "name the PCU's end with --pcu-address or the setting pcuAddress";

export function isJudgeable({ links }: WatchedPcu): boolean {
  return [...links.values()].every(({ areSidesSure }) => areSidesSure);
}

function contentsOf({ frames, held }: CaptureFacts): string {
  const kinds = Object.entries(held).sort(([, one], [, other]) => other - one);
  return frames === 0
    ? "no frames"
    : `${counted(frames, "frame")}: ${kinds.map(([kind, count]) => `${count} ${kind}`).join(", ")}`;
}

export function whyNothingJudged(facts: CaptureFacts, pdus: number, pcus: readonly WatchedPcu[]): string {
  const links = pcus.flatMap((pcu) => [...pcu.links.values()]);
  if (links.length === 0) {
    const remedy = facts.snapped > 0 ? "Capture whole packets (-s 0)" : "Capture on the interface that carries Gb";
    return `No NS over UDP was found. The capture holds ${contentsOf(facts)}. ${remedy}.`;
  }
  const diagnosis = links.map((link) => link.diagnose()).find(Boolean);
  const cause = pcus.some(isJudgeable)
    ? "no rule was put to the test"
    : `the wire does not show which end is the PCU: ${NAME_THE_PCU}`;
  return `Nothing could be judged in ${counted(pdus, "NS PDU")}${diagnosis ? `. ${diagnosis}` : `, as ${cause}.`}`;
}

export function remarksOn(facts: CaptureFacts, cutPdus: number, pcus: readonly WatchedPcu[], declaration: Declaration): string[] {
  const { files, duplicates, dropped, incomplete } = facts;
  const unsure = pcus.filter((pcu) => !isJudgeable(pcu)).length;
  const ofOtherDialect = pcus.find(({ dialect }) => declaration.dialect !== undefined && dialect !== declaration.dialect);
  const notHeld = pcus.filter(({ nsei }) => !declaration.holds(nsei)).length;
  const remarks = [
    ...files.map(({ name, isCutOff }) => isCutOff && `${name} is cut off; it was read up to its last whole frame`),
    duplicates > 0 && `${counted(duplicates, "frame")} left out as copies, such as a mirror port makes`,
    dropped > 0 && `by its own count, the capture lost ${counted(dropped, "packet")}`,
    incomplete > 0 && `${counted(incomplete, "datagram")} lacked a fragment`,
    cutPdus > 0 && `the snap length left ${counted(cutPdus, "NS PDU")} unreadable; capture whole packets (-s 0)`,
    unsure > 0 && `not judged: ${counted(unsure, "link")} on which the wire does not show which end is the PCU; ${NAME_THE_PCU}`,
    ofOtherDialect &&
      `the settings say ${declaration.dialect}, but a PCU speaks ${ofOtherDialect.dialect}, and is judged by that`,
    notHeld > 0 &&
      (declaration.holds(undefined)
        ? `timers are only measured for ${counted(notHeld, "PCU")} with another NSEI than the settings`
        : "timers and retry counts are only measured; --config holds a PCU to its own"),
  ];
  return remarks.filter((remark) => typeof remark === "string");
}
