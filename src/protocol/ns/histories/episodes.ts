// The episodes of each dialect. A history is a sequence of episodes.
import type { DialectName } from "../../../settings/settings.js";
import {
  add,
  ALIVE,
  byOperator,
  bySgsn,
  COME_UP,
  COMPLETE,
  DATA,
  FIRST_DATA,
  lose,
  malformed,
  NEXT_TEST,
  offer,
  OUTAGE,
  ownChange,
  remove,
  reweight,
  START,
  unexpected,
  WAIT_OUT,
  withhold,
} from "./phrases.js";
import type { History, StepNeed } from "./steps.js";

/**
 * A short sequence of steps that begins and ends with the link in service. If it has the step `start`, it begins with the
 * PCU's start instead. The player adds the last steps: the SGSN answers again, and sends data.
 */
export interface Episode {
  id: string;
  steps: History;
  /** The episode makes a procedure use its retries, which reveals any state that an earlier episode has left behind. */
  usesRetries?: boolean;
  /** The episode lasts for Tns-test, or for the time that a link needs to die. */
  isSlow?: boolean;
  /** The episode is a slower substitute for this operator command, and is played only if the PCU lacks the command. */
  insteadOf?: StepNeed;
}

const HARD = { usesRetries: true };
const SLOW = { isSlow: true };
const WITHOUT_RESET = { ...SLOW, insteadOf: "operator.reset" } as const;

const episode = (id: string, steps: History, traits: Partial<Episode> = {}): Episode => ({ id, steps, ...traits });

const FAULTY_ANYWHERE = malformed("unknown-type", "empty-datagram", "unitdata-cut-off");
const ODD_DATA = unexpected("data-for-cell", "data-with-other-bvci", "data-with-spare-bits", "long-data");

const IN_EVERY_DIALECT = [
  // The second wait shows whether the tests go on, and at what interval.
  episode("lost-tests", [lose("NS-ALIVE"), NEXT_TEST, COMPLETE, NEXT_TEST], SLOW),
  episode("uplink", [{ do: "uplink" }]),
  episode("odd-data", [...ODD_DATA, ...unexpected("alive-with-unknown-ie")]),
  episode("start-with-lost-tests", [lose("NS-ALIVE"), START, COMPLETE], HARD),
  episode("start-into-outage", [withhold("NS-ALIVE"), START, OUTAGE, COMPLETE], SLOW),
];

// prettier-ignore
const RESET_BLOCK = [
  episode("sgsn-reset", [bySgsn("reset"), DATA]),
  episode("sgsn-block", [bySgsn("unblock"), bySgsn("block"), DATA, ALIVE, ...unexpected("block-ack", "unblock-ack"), bySgsn("block"), bySgsn("unblock")]),
  episode("operator-reset", [byOperator("reset"), COMPLETE]),
  episode("operator-block", [byOperator("block"), DATA, bySgsn("unblock"), byOperator("unblock")]),
  episode("crossing-resets", [withhold("NS-RESET"), byOperator("reset"), bySgsn("reset"), COMPLETE]),
  episode("lost-resets", [lose("NS-RESET"), byOperator("reset"), COMPLETE]),
  episode("stray-answers", unexpected("reset-ack", "unblock-ack", "alive-ack", "status-of-unknown-nsvc", "block-ack")),
  episode("faulty-pdus", [...FAULTY_ANYWHERE, ...malformed("reset-without-nsvci"), ...unexpected("reset-with-other-nsvci", "block-with-other-nsvci", "sns-config")]),
  episode("reset-runs-out", [withhold("NS-RESET"), byOperator("reset"), ALIVE, bySgsn("block"), bySgsn("unblock"), DATA, WAIT_OUT], HARD),
  episode("block-runs-out", [withhold("NS-BLOCK"), byOperator("block"), DATA, ALIVE, WAIT_OUT, DATA, lose("NS-UNBLOCK"), byOperator("unblock"), COMPLETE], HARD),
  episode("unblock-runs-out", [lose("NS-BLOCK"), byOperator("block"), COMPLETE, withhold("NS-UNBLOCK"), byOperator("unblock"), DATA, WAIT_OUT, ALIVE, DATA], HARD),
  // Only some PCUs unblock after the SGSN's reset.
  episode("unblock-runs-out-after-sgsn-reset", [withhold("NS-UNBLOCK"), bySgsn("reset"), WAIT_OUT]),
  episode("outage", [OUTAGE, COMPLETE], { ...HARD, ...SLOW }),
  episode("second-nsvc-lost", [bySgsn("block", 2), DATA, bySgsn("unblock", 2), withhold("NS-ALIVE", 2), withhold("NS-RESET", 2), WAIT_OUT], SLOW),

  episode("outage-with-crossing-resets", [withhold("NS-RESET"), OUTAGE, bySgsn("reset"), COMPLETE], WITHOUT_RESET),
  episode("outage-with-lost-tries", [lose("NS-RESET"), lose("NS-UNBLOCK"), OUTAGE, COMPLETE], WITHOUT_RESET),
  episode("reset-runs-out-after-outage", [withhold("NS-RESET"), OUTAGE, WAIT_OUT], WITHOUT_RESET),
  episode("unblock-runs-out-after-outage", [withhold("NS-UNBLOCK"), OUTAGE, WAIT_OUT], { ...SLOW, insteadOf: "operator.unblock" }),

  episode("start-with-crossing-resets", [withhold("NS-RESET"), START, bySgsn("reset"), COMPLETE]),
  episode("start-with-lost-tries", [lose("NS-RESET"), lose("NS-UNBLOCK"), START, COMPLETE]),
  episode("start-with-late-answers", [{ do: "delay-answer", to: "NS-RESET" }, { do: "delay-answer", to: "NS-UNBLOCK" }, { do: "delay-answer", to: "NS-ALIVE" }, START, COMPLETE]),
  episode("start-with-double-answers", [{ do: "repeat-answer", to: "NS-RESET" }, { do: "repeat-answer", to: "NS-UNBLOCK" }, { do: "repeat-answer", to: "NS-ALIVE" }, START, COMPLETE]),
  episode("first-reset-runs-out", [withhold("NS-RESET"), START, WAIT_OUT], HARD),
  episode("first-unblock-runs-out", [withhold("NS-UNBLOCK"), START, WAIT_OUT], HARD),
  episode("first-unblock-runs-out-after-lost-resets", [lose("NS-RESET"), withhold("NS-UNBLOCK"), START, WAIT_OUT], HARD),
  // The SGSN's NS-ALIVE arrives on a dead NS-VC, whether or not the PCU has begun to reset it.
  episode("start-into-long-outage", [withhold("NS-ALIVE"), START, withhold("NS-RESET"), WAIT_OUT, ALIVE, WAIT_OUT], { ...HARD, ...SLOW }),
];

const ON_IP = [
  episode("faulty-pdus", [...FAULTY_ANYWHERE, ...unexpected("alive-ack"), ALIVE]),
  episode("foreign-procedures", unexpected("reset", "block", "unblock")),
];

const STATIC = [
  ...ON_IP,
  episode("outage", [OUTAGE], { ...HARD, ...SLOW }),
  episode("second-path-lost", [withhold("NS-ALIVE", 2), WAIT_OUT], SLOW),
  episode("second-path-returns", [withhold("NS-ALIVE", 2), START, WAIT_OUT, DATA, COMPLETE], SLOW),
];

// prettier-ignore
const SNS = [
  ...ON_IP,
  episode("endpoint-added", [add(2, "data"), DATA, reweight(2, "signalling"), DATA, remove(2)]),
  episode("weights-up-and-down", [reweight(1, "both", 255), DATA, reweight(1, "both", 1)]),
  episode("endpoints-reordered", [add(2), remove(1), DATA, add(1), add(3), remove(1), add(1), remove(3), remove(2)]),
  episode("changes-refused", unexpected("add-of-known-endpoint", "delete-of-unknown-endpoint", "reweight-of-unknown-endpoint")),
  episode("own-endpoint-added", [ownChange("add"), DATA, ownChange("delete")]),
  episode("lost-own-changes", [lose("SNS-CHANGEWEIGHT"), ownChange("changeWeight"), COMPLETE]),
  episode("own-change-runs-out", [withhold("SNS-CHANGEWEIGHT"), ownChange("changeWeight"), ALIVE, WAIT_OUT], HARD),
  episode("outage", [lose("SNS-SIZE"), withhold("SNS-CONFIG"), OUTAGE, WAIT_OUT], { ...HARD, ...SLOW }),
  episode("second-endpoint-lost", [add(2), withhold("NS-ALIVE", 2), WAIT_OUT, DATA, COMPLETE, remove(2)], SLOW),

  episode("start", [START, FIRST_DATA]),
  episode("start-with-data-endpoint-first", [offer("data", "signalling"), START, FIRST_DATA]),
  episode("start-with-data-endpoint-last", [offer("signalling", "data"), START, FIRST_DATA]),
  episode("start-with-other-endpoints", [offer("none", "data", "signalling"), START, FIRST_DATA]),
  episode("first-endpoint-lost", [offer("both", "both"), START, withhold("NS-ALIVE", 1), WAIT_OUT, { do: "data", link: 1 }], SLOW),
  // The tests of the data endpoint begin later, so they are still under way when the PCU gives the other up.
  episode("signalling-endpoint-lost", [withhold("NS-ALIVE"), START, { do: "wait", seconds: 10 }, add(2, "data"), OUTAGE], SLOW),
  episode("start-with-lost-tries", [lose("SNS-SIZE"), lose("SNS-CONFIG"), START, COMPLETE]),
  episode("size-runs-out", [withhold("SNS-SIZE"), START, DATA, WAIT_OUT], HARD),
  episode("config-runs-out", [withhold("SNS-CONFIG"), START, withhold("SNS-SIZE"), WAIT_OUT, WAIT_OUT], HARD),
  episode("size-refused", [{ do: "refuse", to: "SNS-SIZE" }, START, COMPLETE]),
  episode("config-refused", [{ do: "refuse", to: "SNS-CONFIG" }, START, COMPLETE]),
  episode("config-in-parts", [{ do: "hold-config" }, START, ...unexpected("sns-config-part"), COME_UP]),
  episode("config-without-signalling", [offer("data"), START, offer("both")]),
];

export function episodesOf(dialect: DialectName): Episode[] {
  return [...{ "reset-block": RESET_BLOCK, static: STATIC, sns: SNS }[dialect], ...IN_EVERY_DIALECT];
}
