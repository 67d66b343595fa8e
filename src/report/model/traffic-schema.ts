// What report.json holds of the mobiles' uplink data.
import { z } from "zod";

const count = z.int().nonnegative();
const time = z.number().describe("Milliseconds, counted as in the trace.");

const state = z
  .enum(["in service", "blocked", "unanswered", "dead", "not listed"])
  .describe("`unanswered`: its NS-ALIVEs get no answer. `not listed`: it is not one of the SGSN's IP-SNS endpoints.");

const path = z.object({
  name: z.string(),
  frames: z.array(count).describe("How many frames came in each interval."),
  states: z.array(z.object({ fromMs: time, state, weight: count.optional().describe("The data weight, in IP-SNS.") })),
});

const share = z.object({
  path: z.string(),
  state,
  weight: count.optional(),
  mobiles: count.describe("Each mobile counts on the path that carried most of its frames."),
  frames: count,
});

export const trafficSchema = z.object({
  fromMs: time,
  intervalMs: z.number(),
  paths: z.array(path),
  periods: z
    .array(z.object({ fromMs: time, toMs: time, shares: z.array(share) }))
    .describe("The periods in which data came and no path changed its state or its weight."),
  leftOut: z
    .object({ paths: count, periods: count })
    .optional()
    .describe("How many paths and periods were left out to limit the size."),
});

export type Traffic = z.infer<typeof trafficSchema>;
export type TrafficPath = z.infer<typeof path>;
export type PathState = z.infer<typeof state>;
export type TrafficPeriod = Traffic["periods"][number];
