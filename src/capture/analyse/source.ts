import { z } from "zod";
import { attempt } from "../../platform/attempt.js";
import { MAX_LLC } from "../../protocol/bssgp/uplink.js";
import { REMARKS, type CaseRecord } from "../../protocol/exported-pdu.js";
import { MIN_LLC } from "../../protocol/ns/test-frames.js";
import { OPERATOR_COMMANDS } from "../../settings/settings.js";
import type { Datagram } from "../read/read.js";

/** What a capture file records about how it was made. Only the files that gbspec writes record anything. */
export interface Source {
  isOwn: boolean;
  /** No frame has been missing so far, since the start of the PCU. */
  isComplete: boolean;
  /** The case that made it gave the PCU other timers than the settings, and the file does not say which. */
  hasOtherTimers: boolean;
  /** An operator may have given commands that the file does not list. */
  mayHaveOperator: boolean;
  /** Its times are converted to those of the capture. Files from earlier releases have no record. */
  record?: CaseRecord;
}

const timer = z.number().positive();
const caseRecord = z.object({
  frames: z.number(),
  endedAt: z.number(),
  commands: z.array(z.object({ command: z.enum(OPERATOR_COMMANDS), after: z.number(), at: z.number(), doneAt: z.number() })),
  uplink: z
    .array(
      z.object({
        after: z.number(),
        at: z.number(),
        doneAt: z.number().optional(),
        tllis: z.array(z.uint32()),
        octets: z.int().min(MIN_LLC).max(MAX_LLC),
      }),
    )
    .optional(),
  strangers: z.array(z.number()),
  timers: z.object({ reset: timer, block: timer, test: timer, alive: timer, snsProv: timer }).optional(),
});

/** A damaged record is treated as missing. */
function recordOf(text: string, start: number): CaseRecord | undefined {
  const record = attempt(() => caseRecord.parse(JSON.parse(text)));
  if (!record) return undefined;
  const commands = record.commands.map((given) => ({ ...given, at: start + given.at, doneAt: start + given.doneAt }));
  const uplink = record.uplink?.map((given) => ({
    ...given,
    at: start + given.at,
    doneAt: given.doneAt === undefined ? undefined : start + given.doneAt,
  }));
  return { ...record, commands, uplink, endedAt: start + record.endedAt };
}

/** Reads the source from the first datagram of a file. */
export function sourceOf({ own, at }: Pick<Datagram, "own" | "at">): Source {
  const isComplete = own?.sequence !== undefined;
  const record = own?.record === undefined ? undefined : recordOf(own.record, at);
  const says = (remark: string): boolean => own?.remarks.includes(remark) ?? false;
  return {
    isOwn: own !== undefined,
    isComplete,
    hasOtherTimers: says(REMARKS.hasOtherTimers) && !record?.timers,
    mayHaveOperator: !isComplete || (says(REMARKS.hasOperator) && !record),
    record,
  };
}
