// The report's notes on the captures themselves: what was lost, left out or not judged.
import type { CaptureFacts } from "../read/read.js";
import { counted } from "../../report/formats/text.js";
import type { Declaration } from "./declaration.js";
import type { Flows } from "./flows.js";
import type { WatchedPcu } from "./pcu.js";

export const NAME_THE_PCU = "name the PCU's end with --pcu-address or the setting pcuAddress";

export function notesOn(
  facts: CaptureFacts,
  { cutCount: cutPdus, copyCount }: Flows,
  pcus: readonly WatchedPcu[],
  declaration: Declaration,
): string[] {
  const { files, dropped, incomplete } = facts;
  const duplicates = facts.duplicates + copyCount;
  const uncertain = pcus.filter((pcu) => !pcu.isJudgeable).length;
  const ofOtherDialect = pcus.find(({ dialect }) => declaration.dialect !== undefined && dialect !== declaration.dialect);
  const undeclared = pcus.filter(({ nsei }) => !declaration.declaresNsTimers(nsei)).length;
  const notes = [
    ...files.map(({ name, isCutOff }) => isCutOff && `${name} is cut off; it was read up to its last whole frame`),
    duplicates > 0 && `${counted(duplicates, "frame")} left out as copies, such as a mirror port makes`,
    dropped > 0 && `the capture's own statistics say that it lost ${counted(dropped, "packet")}`,
    incomplete > 0 && `${counted(incomplete, "datagram")} lacked a fragment`,
    cutPdus > 0 && `the snap length left ${counted(cutPdus, "NS PDU")} unreadable; capture whole packets (-s 0)`,
    uncertain > 0 &&
      `not judged: ${counted(uncertain, "link")} on which the wire does not show which end is the PCU; ${NAME_THE_PCU}`,
    ofOtherDialect &&
      `the settings say ${declaration.dialect}, but a PCU uses the dialect ${ofOtherDialect.dialect}, and is judged by its rules`,
    undeclared > 0 &&
      (declaration.declaresNsTimers(undefined)
        ? `timers are only measured for ${counted(undeclared, "PCU")} with another NSEI than the settings`
        : "timers and retry counts are only measured; give the PCU's settings with --config to have them judged"),
  ];
  return notes.filter((note) => typeof note === "string");
}
