// What the PCU reports in STATUS, and what it must not (TS 48.018 clause 9).
import { formatPdu } from "../../ns/codec/notation.js";
import type { Message } from "../../ns/message.js";
import type { Pattern } from "../../ns/patterns.js";
import type { Watch } from "../../ns/watch.js";
import type { Bvcs } from "../bvcs.js";
import { bssgpCauseCode, type BssgpCause } from "../causes.js";
import { faultsOf } from "../form.js";
import { BSSGP_LAYOUTS } from "../layouts.js";
import { requestAnsweredBy } from "../procedures.js";
import { isOnItsBvc, type BssgpMessage } from "../read.js";
import { bssgpWatcher, fromSgsn, whileOnlyUnusualPdu } from "./watcher.js";

/** Whether the PCU expects such a PDU now. It may drop an unsolicited answer silently, whatever else is wrong with it. */
function fitsState({ bssgp, bvci }: BssgpMessage, bvcs: Bvcs): boolean {
  const { now, roundTrip } = bvcs.entity;
  if (bssgp.type === "BVC-RESET") return !bvcs.lacks(bssgp.bvci);
  if (bssgp.type === "FLOW-CONTROL-BVC-ACK") {
    const { isInService, flowControl } = bvcs.named(bvci);
    return isInService && flowControl !== undefined && now - flowControl.at <= roundTrip;
  }
  const request = requestAnsweredBy(bssgp.type);
  return bvcs.pendingSeries.some((series) => series.type === request && !series.isUncertain && !series.mayBeOver(now, roundTrip));
}

function checkCause(watch: Watch, status: Message, rule: string, due: BssgpCause & string, tolerable?: BssgpCause): void {
  const { cause, pdu } = status.bssgp ?? {};
  watch.check(cause === bssgpCauseCode(due), {
    kind: "wrong-content",
    basis: "content",
    rule,
    fields: ["cause"],
    offending: status,
    detail: `expected BSSGP-STATUS cause=${due}, got ${formatPdu(status)}`,
    expected: `cause=${due}`,
    weight: tolerable !== undefined && cause === bssgpCauseCode(tolerable) ? "tolerable" : undefined,
    // A STATUS that quotes no PDU may be about one that the capture has lost.
    cannotBeLoss: pdu !== undefined,
  });
}

/** Whether a STATUS may be about this PDU, of which it may quote the beginning. */
const mayBeAbout =
  ({ sdu }: Message) =>
  ({ bssgp }: Message): boolean =>
    bssgp?.type !== "STATUS" || !bssgp.pdu?.length || bssgp.pdu[0] === sdu?.[0];

export const ERRORS = [
  bssgpWatcher(
    "unknown-bvci-reported",
    {
      title: "answers every BVC-RESET for a BVCI that it does not have with STATUS",
      checks: ["bssgp-10.4.14-a"],
      occasion: "BVC-RESET for a BVCI that the settings do not declare",
    },
    (watch, bvcs) =>
      fromSgsn(watch, "BVC-RESET", (reset) => {
        const { bvci, problems } = reset.bssgp;
        if (!bvcs.lacks(bvci) || problems || !isOnItsBvc(reset)) return;
        watch.expect(
          { type: "STATUS", cause: "bvci-unknown" },
          {
            otherwise: "the unknown BVCI was not reported",
            while: whileOnlyUnusualPdu(bvcs, reset),
            isInstead: ({ bssgp }) => bssgp?.type === "STATUS" || bssgp?.bvci === bvci,
            then: (offending) => {
              const named = offending.bssgp?.bvci ?? bvci;
              watch.check(named === bvci, {
                kind: "wrong-content",
                basis: "content",
                fields: ["bvci"],
                offending,
                detail: `STATUS names BVCI ${named}, but the unknown one is ${bvci}`,
                expected: `bvci=${bvci}`,
              });
            },
          },
        );
      }),
  ),

  bssgpWatcher(
    "faulty-pdu-reported",
    {
      title: "discards every PDU of BVC management that lacks or garbles a mandatory IE, and reports it with the cause for that",
      checks: ["bssgp-9-a", "bssgp-9-b"],
      occasion: "such a BVC-RESET, or such an answer to a request of the PCU's",
    },
    (watch, bvcs) =>
      fromSgsn(watch, ["BVC-RESET", "BVC-RESET-ACK", "BVC-BLOCK-ACK", "BVC-UNBLOCK-ACK", "FLOW-CONTROL-BVC-ACK"], (faulty) => {
        const faults = faultsOf(faulty.bssgp);
        if (faults.length === 0 || !isOnItsBvc(faulty) || !fitsState(faulty, bvcs)) return;
        const isMissing = faults.every(({ kind }) => kind === "missing");
        const rule = isMissing ? "bssgp-9-a" : "bssgp-9-b";
        const isOnlyUnusual = whileOnlyUnusualPdu(bvcs, faulty);
        // If a well-formed BVC-RESET is unanswered too, an acknowledgement may be for that one.
        const isOnlyReset = (): boolean => faulty.bssgp.type === "BVC-RESET" && !bvcs.all.some(({ openReset }) => openReset);
        const carriedOut: Pattern[] = isOnlyReset() ? ["BVC-RESET-ACK"] : [];
        const otherwise = "the PDU was not discarded";
        watch.expect("STATUS", {
          rule,
          otherwise: "the faulty PDU was not reported",
          where: mayBeAbout(faulty),
          while: isOnlyUnusual,
          isInstead: ({ bssgp }) => faulty.bssgp.type === "BVC-RESET" && bssgp?.type.startsWith("BVC-RESET") === true,
          then: (status) => {
            if (isMissing) checkCause(watch, status, rule, "missing-mandatory-ie");
            // The PCU may treat an IE that is too short to read as a missing one.
            else checkCause(watch, status, rule, "invalid-mandatory-information", "missing-mandatory-ie");
            if (carriedOut.length > 0)
              watch.forbid(carriedOut, { rule, otherwise, while: () => isOnlyUnusual() && isOnlyReset() });
          },
        });
      }),
  ),

  bssgpWatcher(
    "status-not-answered",
    {
      title: "never answers STATUS with STATUS",
      checks: ["bssgp-9-h"],
      occasion: "STATUS from the SGSN",
    },
    (watch, bvcs) =>
      fromSgsn(watch, "STATUS", (status) => {
        // Clause 9 also requires a report for any PDU that lacks an IE, so the two rules conflict for a faulty STATUS.
        const weight = status.bssgp.problems ? "tolerable" : undefined;
        watch.forbid("STATUS", {
          otherwise: "STATUS was answered with STATUS",
          weight,
          where: ({ bssgp }) => (bssgp?.pdu?.[0] ?? BSSGP_LAYOUTS.STATUS.code) === BSSGP_LAYOUTS.STATUS.code,
          while: whileOnlyUnusualPdu(bvcs, status),
        });
      }),
  ),
];
