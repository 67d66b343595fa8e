import fc from "fast-check";
import type { DialectName, Settings } from "../settings/settings.js";
import type { Target } from "../targets/target.js";
import { ENDPOINTS } from "./sns.js";
import type { Answerable, HistoryStep } from "./steps.js";

const MAX_STEPS = 12;

export type History = readonly HistoryStep[];

const times = (count: number, ...steps: HistoryStep[]): HistoryStep[] => Array.from({ length: count }, () => steps).flat();
const malformed = (...names: Extract<HistoryStep, { do: "malformed" }>["pdu"][]): HistoryStep[] =>
  names.map((pdu) => ({ do: "malformed", pdu }));

function troubles(to: Answerable): HistoryStep[] {
  return [
    { do: "lose-answers", to, count: 1 },
    { do: "lose-answers", to, count: 4 },
    { do: "delay-answer", to },
    { do: "repeat-answer", to },
  ];
}

/** A step's share of a menu is how often it is listed. */
const MENUS: Record<DialectName, HistoryStep[]> = {
  "reset-block": [
    ...(["reset", "block", "unblock"] as const).flatMap((name) => [
      ...times(5, { do: name, by: "sgsn" }),
      ...times(3, { do: name, by: "operator" }),
    ]),
    ...(["NS-RESET", "NS-BLOCK", "NS-UNBLOCK"] as const).flatMap(troubles),
    ...malformed("reset-without-nsvci", "block-cut-off", "oversized-reset"),
  ],
  static: [],
  sns: [
    ...ENDPOINTS.flatMap((endpoint) => [
      ...(["both", "signalling", "data"] as const).flatMap((role) => [
        ...times(endpoint === 1 ? 1 : 3, { do: "add", endpoint, role }),
        { do: "reweight" as const, endpoint, role },
      ]),
      ...times(4, { do: "delete", endpoint }),
    ]),
    ...malformed("sns-add-type-only"),
  ],
};

/** Histories of the steps that this PCU can be put through. Shrinking drops steps, and turns the rest toward a short wait. */
export function histories({ dialect, timers }: Settings, target: Target): fc.Arbitrary<History> {
  const common: HistoryStep[] = [
    ...[timers.block, timers.test].flatMap((timer) => times(2, { do: "wait", seconds: timer / 1000 })),
    ...times(5, { do: "data" }, { do: "outage" }),
    ...times(2, { do: "alive" }),
    ...troubles("NS-ALIVE"),
    ...malformed("unknown-type", "empty-datagram", "unitdata-cut-off"),
  ];
  const isPossible = (step: HistoryStep): boolean =>
    !("by" in step && step.by === "operator" && target.lacks(`operator.${step.do}`));
  return fc.array(fc.constantFrom(...[...common, ...MENUS[dialect]].filter(isPossible)), { maxLength: MAX_STEPS, size: "max" });
}
