// What report.json holds when it comes from captures.
import { z } from "zod";
import { groupBy } from "../../lists.js";
import { DIALECTS } from "../../settings/settings.js";
import { trafficSchema } from "./traffic-schema.js";

const count = z.int().nonnegative();
const sinceStart = z.number().describe("Milliseconds since the first frame of the capture.");

export const frameSchema = z.object({
  frame: count.describe("The frame number, as Wireshark shows it."),
  file: z.string().optional().describe("Present if there are several capture files."),
});

const standing = z.enum(["in service", "blocked", "down", "unknown"]);

const event = frameSchema.extend({
  atMs: sinceStart,
  kind: z.enum(["up", "outage", "reset", "block", "status", "change"]),
  text: z.string(),
  count: count.describe("How often it happened in a row."),
});

const diagnosisKind = z.enum([
  "aimed-at-itself",
  "shared-nsei",
  "identifiers",
  "endpoint",
  "filter",
  "unreachable",
  "one-sided",
  "refusal",
  "dialects",
  "no-answer",
  "blocked",
  "never-up",
  "path-mtu",
]);

const link = z.object({
  pcu: z.string(),
  sgsn: z.string(),
  nsvci: count.optional(),
  areSidesSure: z
    .boolean()
    .describe("Whether it is known which end is the PCU. If not, `pcu` is the end that sent first, and the link is not judged."),
  diagnosis: z.string().optional().describe("Why the link does not work, or what is wrong with its capture."),
  diagnosisKind: diagnosisKind.optional(),
  inServiceMs: z.number(),
  spans: z.array(z.object({ fromMs: sinceStart, toMs: sinceStart, standing })),
  events: z.array(event),
  eventsLeftOut: count.describe("How many events were left out of the middle of a long list."),
});

const timer = z.object({
  name: z.string(),
  measuredMs: z.number().describe("The median of the latest intervals."),
  intervals: count,
  attempts: count.optional().describe("The highest number of unanswered requests that was seen in a row."),
  declaredMs: z.number().optional(),
});

const pcu = z.object({
  name: z.string(),
  nsei: count.optional(),
  dialect: z.enum(DIALECTS).optional().describe("Absent if the capture shows only NS-ALIVE tests and data."),
  isDeclared: z.boolean().describe("Whether the PCU was judged against the timers and retry counts of the settings."),
  timers: z.array(timer),
  links: z.array(link),
  traffic: trafficSchema.optional().describe("Each link's uplink data, if the capture has any."),
});

export const captureSchema = z.object({
  files: z.array(z.object({ name: z.string(), format: z.string(), frames: count })),
  frames: count,
  pdus: count.describe("The number of frames that contain an NS PDU."),
  firstFrameAt: z.string().optional().describe("ISO 8601, in UTC."),
  durationMs: z.number(),
  pcus: z.array(pcu),
});

export type FrameNumber = z.infer<typeof frameSchema>;
export type DiagnosisKind = z.infer<typeof diagnosisKind>;
export type LinkServiceState = z.infer<typeof standing>;
export type LinkEvent = z.infer<typeof event>;
export type CapturedLink = z.infer<typeof link>;
export type CapturedTimer = z.infer<typeof timer>;
export type CapturedPcu = z.infer<typeof pcu>;
export type Capture = z.infer<typeof captureSchema>;

/** `frames 3, 17`, or `a.pcap frame 3; b.pcap frame 1`. */
export function framesText(frames: readonly FrameNumber[]): string {
  return groupBy(frames, ({ file }) => file ?? "")
    .map(([file, own]) => `${file} frame${own.length > 1 ? "s" : ""} ${own.map(({ frame }) => frame).join(", ")}`.trim())
    .join("; ");
}
