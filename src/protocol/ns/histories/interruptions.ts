// The steps that can interrupt a pending procedure of the PCU, and the ways to make each procedure pending.
import type { DialectName } from "../../../settings/settings.js";
import { CAUSES, type CauseName } from "../codec/causes.js";
import type { RequestType } from "../procedures.js";
import {
  add,
  ALIVE,
  byOperator,
  bySgsn,
  DATA,
  malformed,
  NEXT_TEST,
  OUTAGE,
  ownChange,
  reweight,
  START,
  unexpected,
  withhold,
} from "./phrases.js";
import type { History, HistoryStep } from "./steps.js";

/** A way to make the PCU wait for an answer. */
export interface PendingProcedure {
  id: string;
  request: RequestType;
  steps: History;
  /** Reaching this state takes Tns-test, or the time that a link needs to die. */
  isSlow?: boolean;
}

export interface Interruption {
  step: HistoryStep;
  /** The pending requests that this step may end. The others have to go on as if it had not happened. */
  mayEnd: readonly RequestType[] | "any";
  /** The step differs from similar ones only in what is wrong with its PDU, so several can be played in a row. */
  isOdd?: boolean;
}

const pending = (id: string, request: RequestType, steps: History, isSlow?: boolean): PendingProcedure => ({
  id,
  request,
  steps: [withhold(request), ...steps],
  isSlow,
});

const TEST = pending("test", "NS-ALIVE", [NEXT_TEST], true);

/** For each request, the quickest way comes first. */
const PENDING: Record<DialectName, PendingProcedure[]> = {
  "reset-block": [
    pending("operator-reset", "NS-RESET", [byOperator("reset")]),
    pending("first-reset", "NS-RESET", [START]),
    pending("reset-after-outage", "NS-RESET", [OUTAGE], true),
    pending("operator-block", "NS-BLOCK", [byOperator("block")]),
    pending("operator-unblock", "NS-UNBLOCK", [byOperator("block"), byOperator("unblock")]),
    pending("first-unblock", "NS-UNBLOCK", [START]),
    TEST,
  ],
  static: [TEST],
  sns: [
    pending("size", "SNS-SIZE", [START]),
    pending("config", "SNS-CONFIG", [START]),
    pending("own-change", "SNS-CHANGEWEIGHT", [ownChange("changeWeight")]),
    TEST,
  ],
};

const ending = (mayEnd: Interruption["mayEnd"], ...steps: HistoryStep[]): Interruption[] =>
  steps.map((step) => ({ step, mayEnd }));
const harmless = (...steps: HistoryStep[]): Interruption[] => ending([], ...steps);
const odd = (interruptions: Interruption[]): Interruption[] => interruptions.map((one) => ({ ...one, isOdd: true }));

const IN_EVERY_DIALECT = [
  ...harmless(ALIVE, DATA),
  ...ending(["NS-ALIVE"], ...unexpected("alive-ack")),
  ...odd(harmless(...malformed("unknown-type", "unknown-type-with-octets", "empty-datagram", "unitdata-cut-off"))),
  ...odd(harmless(...unexpected("data-with-other-bvci", "alive-with-unknown-ie"))),
  // A PCU may react to NS-STATUS as it likes (7.5-b), but it has to stay up.
  ...odd(ending("any", ...(Object.keys(CAUSES) as CauseName[]).map((cause): HistoryStep => ({ do: "status", cause })))),
  ...odd(ending("any", ...malformed("status-without-cause"))),
];

/** A PCU has to treat each of these as an ordinary NS-BLOCK. */
export const ODDLY_CODED_BLOCKS = unexpected(
  "block-without-cause",
  "block-with-two-octet-lengths",
  "block-with-repeated-nsvci",
  "block-with-overlong-cause",
  "block-with-unknown-ie",
);

const BLOCKING = ["NS-BLOCK", "NS-UNBLOCK"] as const;

// prettier-ignore
const INTERRUPTIONS: Record<DialectName, Interruption[]> = {
  "reset-block": [
    ...ending("any", bySgsn("reset"), byOperator("reset"), byOperator("block"), byOperator("unblock")),
    ...ending(BLOCKING, bySgsn("block"), bySgsn("unblock")),
    ...ending(["NS-RESET"], ...unexpected("reset-ack", "reset-ack-with-other-nsvci")),
    ...ending(["NS-BLOCK"], ...unexpected("block-ack")),
    ...ending(["NS-UNBLOCK"], ...unexpected("unblock-ack")),
    ...harmless(...unexpected("status-of-unknown-nsvc")),
    ...odd(harmless(...unexpected("status-with-other-nsvci", "reset-with-other-nsvci", "reset-with-other-nsei", "block-with-other-nsvci", "block-ack-with-other-nsvci", "sns-config"))),
    ...odd(harmless(...malformed("reset-without-nsvci", "reset-ack-without-nsei", "block-cut-off", "block-without-nsvci", "block-ack-without-nsvci", "long-faulty-reset"))),
    ...odd(ending("any", ...ODDLY_CODED_BLOCKS)),
    ...ending("any", ...malformed("oversized-reset")),
  ],
  static: harmless(...unexpected("reset", "block", "unblock")),
  sns: [
    ...odd(harmless(...unexpected("reset", "block", "unblock"))),
    ...ending(["SNS-SIZE", "SNS-CONFIG"], add(2), reweight(1, "both", 7), ...unexpected("delete-of-unknown-endpoint")),
    ...ending("any", ownChange("add"), ...unexpected("reweight-to-no-data", "sns-config", "size-ack", "config-ack", "sns-ack")),
    ...ending("any", ...malformed("sns-add-type-only", "sns-delete-cut-off")),
  ],
};

export const pendingProceduresOf = (dialect: DialectName): PendingProcedure[] => PENDING[dialect];
export const interruptionsOf = (dialect: DialectName): Interruption[] => [...INTERRUPTIONS[dialect], ...IN_EVERY_DIALECT];
