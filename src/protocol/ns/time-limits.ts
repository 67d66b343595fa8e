// What a finding rests on: the content of a PDU, or a time that some settings give.
import { allowance, reconnectTimeout, timeToDie, type Settings } from "../../settings/settings.js";
import type { Message } from "./message.js";
import { matchesAny, type FullPattern } from "./patterns.js";

export interface Grounds {
  /** No delay on either side can cause a fault of `form`, or of `content`: a wrong field in the PDU that was due. */
  basis?: "form" | "content" | "time";
  /** The names of the settings behind the deadline or the interval. */
  settings?: readonly string[];
}

type Type = Message["type"];
type Timer = keyof Settings["timers"];

const TIMERS: Partial<Record<Type, Timer[]>> = {
  "NS-RESET": ["reset"],
  "NS-BLOCK": ["block"],
  "NS-UNBLOCK": ["block"],
  "NS-ALIVE": ["alive", "test"],
  "SNS-SIZE": ["snsProv"],
  "SNS-CONFIG": ["snsProv"],
  "SNS-ADD": ["snsProv"],
  "SNS-DELETE": ["snsProv"],
  "SNS-CHANGEWEIGHT": ["snsProv"],
};

export function isAnswer({ type }: Message): boolean {
  return type.endsWith("-ACK") || type === "NS-STATUS";
}

/** The basis of an expectation that was missed, given what came instead. */
export function basisOfMiss(patterns: FullPattern[], instead: Message | undefined): Grounds["basis"] {
  const isDue = instead && isAnswer(instead) && patterns.some(({ type }) => type === instead.type);
  return isDue && !matchesAny(instead, patterns) ? "content" : "time";
}

/** The setting of the timer that sends this PDU after so long. */
export function timerBehind({ timers }: Settings, type: Type, interval: number): string[] {
  return (TIMERS[type] ?? []).filter((timer) => timers[timer] === interval).map((timer) => `timers.${timer}`);
}

/** A script gives a wait as a number, so it is known by its length and by what it waits for. One of its own has no setting. */
export function settingsBehind(settings: Settings, patterns: FullPattern[], wait: number): string[] {
  const { timers, responseTimeout, startTimeout } = settings;
  const types = patterns.map(({ type }) => type);
  const due = (timer: Timer): number => timers[timer] + allowance(settings, timers[timer]);
  const dying = ["timers.test", "timers.alive", "retries.alive"];
  type Sum = [length: number, ...names: string[]];
  const openings: Sum[] = [
    [startTimeout, "startTimeout"],
    [reconnectTimeout(settings), "reconnectTimeout"],
    [timers.alive + reconnectTimeout(settings), "reconnectTimeout", "timers.alive"],
    [timeToDie(settings) + reconnectTimeout(settings), "reconnectTimeout", ...dying],
  ];
  const sums: Sum[] = [
    [responseTimeout, "responseTimeout"],
    ...(types.includes("NS-RESET") || types.includes("SNS-SIZE") ? openings : []),
    ...types
      .flatMap((type) => TIMERS[type] ?? [])
      .flatMap((timer): Sum[] => [
        [due(timer), `timers.${timer}`],
        [timers[timer] + responseTimeout, `timers.${timer}`, "responseTimeout"],
      ]),
    [due("test") + responseTimeout, "timers.test", "responseTimeout"],
    [timeToDie(settings) + responseTimeout, ...dying, "responseTimeout"],
    ...(types.includes("NS-ALIVE") ? [[2 * timers.test, "timers.test"] satisfies Sum] : []),
    ...(types.includes("SNS-CONFIG") ? [[4 * responseTimeout, "responseTimeout"] satisfies Sum] : []),
    ...(types.includes("NS-UNITDATA") ? [[2 * responseTimeout, "responseTimeout"] satisfies Sum] : []),
  ];
  return [...new Set(sums.flatMap(([length, ...names]) => (length === wait ? names : [])))];
}
