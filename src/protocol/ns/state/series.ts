import { RequestSeries, type Ending, type RepeatSchedule } from "../../../monitor/series.js";
import { allowance, type Settings } from "../../../settings/settings.js";
import type { Message } from "../message.js";
import { PROCEDURES, type RequestType } from "../procedures.js";

export type { Ending };

/** With N retries, NS-RESET has to be sent N + 1 times. For the other requests, N transmissions are accepted too. */
function scheduleOf(type: RequestType, settings: Settings): RepeatSchedule {
  const every = settings.timers[PROCEDURES[type].timer];
  const count = settings.retries[PROCEDURES[type].retries];
  const most = count === "unlimited" ? Infinity : count + 1;
  const fewest = type === "NS-RESET" ? most : Math.max(most - 1, 1);
  return { every, allowance: allowance(settings, every), fewest, most, longestGap: longestGap(settings, every) };
}

/** A gap of two timer periods, less the tolerance, counts as the end of one series and the start of another. */
export function longestGap(settings: Settings, every: number): number {
  return Math.max(2 * every - allowance(settings, 2 * every), every + allowance(settings, every));
}

/** One NS request from the PCU, together with its repeats. */
export class Series extends RequestSeries<RequestType, Message> {
  constructor(type: RequestType, first: Message, settings: Settings) {
    super(type, first, scheduleOf(type, settings));
  }
}
