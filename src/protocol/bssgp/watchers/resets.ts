// The PCU has to reset each BVC at the right times, and to acknowledge each reset from the SGSN.
import type { Pattern } from "../../ns/patterns.js";
import type { Expectation, Watch } from "../../ns/watch.js";
import type { Bvcs } from "../bvcs.js";
import { isCell, SIGNALLING_BVCI, type Bssgp } from "../codec.js";
import type { BssgpFindingInput } from "../complete-finding.js";
import { isAcceptable } from "../form.js";
import { isOnItsBvc, type BssgpMessage } from "../read.js";
import { situationIn } from "../reading.js";
import { bssgpWatcher, fromSgsn, NOTHING_INSTEAD, ownProcedureTimeout, whileNsStaysUp } from "./watcher.js";

/** The rule that tells the PCU to accept this PDU's unusual coding. Returns undefined if the coding is ordinary. */
function codingRuleOf({ problems = [], hasLongLengths }: Bssgp): string | undefined {
  if (problems.some(({ kind }) => kind === "unknown-ie")) return "bssgp-9-e";
  if (problems.some(({ kind }) => kind === "too-long")) return "bssgp-9-f";
  return hasLongLengths ? "bssgp-9-g" : undefined;
}

/** Calls `handler` for each BVC-RESET of the SGSN's that the PCU has to carry out. */
function onReset(watch: Watch, bvcs: Bvcs, handler: (reset: BssgpMessage, bvci: number) => void): void {
  fromSgsn(watch, "BVC-RESET", (reset) => {
    const { bvci, problems = [] } = reset.bssgp;
    const isForBvc = bvci === SIGNALLING_BVCI || (isCell(bvci) && !bvcs.lacks(bvci));
    const isRepeatedIe = problems.some(({ kind }) => kind === "repeated");
    if (isForBvc && isOnItsBvc(reset) && isAcceptable(reset.bssgp) && !isRepeatedIe) handler(reset, bvci);
  });
}

function expectAcknowledgement(watch: Watch, bvcs: Bvcs, reset: BssgpMessage, bvci: number, expectation: Expectation): void {
  const nsStayedUp = whileNsStaysUp(bvcs);
  const bvc = bvcs.named(bvci);
  const answers: Pattern[] = [{ type: "BVC-RESET-ACK", bvci }];
  if (!bvc.isOwn) answers.push({ type: "STATUS", cause: "bvci-unknown" });
  // A capture may show one PDU twice.
  if (bvc.openReset && reset.at - bvc.openReset.at <= watch.entity.roundTrip && watch.entity.assumptions.mayMissPdus) return;
  const { signalling } = bvcs;
  const ownReset = signalling.pending("BVC-RESET");
  watch.expect(answers, {
    ...expectation,
    // Until BVCI 0 has been reset, a PCU need not know of its cells.
    while: () => nsStayedUp() && (bvc === signalling || (!ownReset && !signalling.pending("BVC-RESET"))),
    isInstead: ({ bssgp }) => {
      if (bssgp?.type === "BVC-RESET-ACK") return bssgp.bvci === undefined || !bvcs.named(bssgp.bvci).openReset;
      return bssgp?.type === "STATUS" || (bssgp?.type === "BVC-RESET" && bssgp.bvci === bvci);
    },
  });
}

export const RESETS = [
  bssgpWatcher(
    "signalling-bvc-reset",
    {
      title: "resets BVCI 0 whenever NS becomes usable",
      checks: ["bssgp-8.4-a", "bssgp-8.4-c"],
      occasion: "NS coming into service after the PCU's start, or after no path was usable",
    },
    (watch, bvcs) => {
      // The real fault may be that NS carries no data, so the finding is reported only when the PCU next sends some.
      let overdue: { finding: BssgpFindingInput; nsStayedUp: () => boolean } | undefined;
      watch.fromPcu("NS-UNITDATA", () => {
        if (overdue?.nsStayedUp()) watch.check(false, overdue.finding);
        overdue = undefined;
      });
      bvcs.on("ns-up", ({ reset }) => {
        const rule = bvcs.isFirstService ? "bssgp-8.4-a" : "bssgp-8.4-c";
        if (reset) return watch.passed(rule, reset);
        const nsStayedUp = whileNsStaysUp(bvcs);
        watch.expect(
          { type: "BVC-RESET", bvci: SIGNALLING_BVCI },
          {
            rule,
            ...ownProcedureTimeout(watch.settings),
            ...NOTHING_INSTEAD,
            otherwise: `BVCI 0 was not reset when NS ${bvcs.isFirstService ? "came into service" : "returned"}`,
            while: () => nsStayedUp() && !bvcs.signalling.openReset,
            onMiss: (finding) => (overdue = { finding: { ...finding, situation: situationIn(watch.entity) }, nsStayedUp }),
          },
        );
      });
    },
  ),

  bssgpWatcher(
    "cells-reset",
    {
      title: "resets the BVC of each cell after every reset of BVCI 0",
      checks: ["bssgp-8.4-b", "bssgp-8.4-c", "bssgp-8.4-d"],
      occasion: "a reset of BVCI 0 on a PCU whose cells are known",
      dependsOn: ["signalling-bvc-reset", "reset-acknowledged"],
    },
    (watch, bvcs) => {
      let resets = 0;
      bvcs.on("reset", ({ bvc, isOwn }) => {
        if (bvc !== bvcs.signalling) return;
        const ownRule = bvcs.isFirstService ? "bssgp-8.4-b" : "bssgp-8.4-c";
        const rule = isOwn ? ownRule : "bssgp-8.4-d";
        const nsStayedUp = whileNsStaysUp(bvcs);
        const number = ++resets;
        for (const cell of bvcs.cells.filter(({ mayStayBlocked }) => !mayStayBlocked)) {
          const earlyReset = cell.needsReset ? undefined : cell.series.get("BVC-RESET")?.first;
          if (earlyReset && earlyReset.at >= watch.entity.now - watch.entity.roundTrip) watch.passed(rule, earlyReset);
          watch.expect(
            { type: "BVC-RESET", bvci: cell.bvci },
            {
              rule,
              ...ownProcedureTimeout(watch.settings),
              ...NOTHING_INSTEAD,
              otherwise: `a cell was not reset after the ${isOwn ? "PCU's" : "SGSN's"} reset of BVCI 0`,
              while: () =>
                nsStayedUp() && resets === number && bvc.isReset && cell.needsReset && !cell.mayStayBlocked && !bvcs.isStalled,
            },
          );
        }
      });
    },
  ),

  bssgpWatcher(
    "reset-acknowledged",
    {
      title: "acknowledges every BVC-RESET for one of its BVCs",
      checks: ["bssgp-8.4-e"],
      occasion: "BVC-RESET from the SGSN",
    },
    (watch, bvcs) =>
      onReset(watch, bvcs, (reset, bvci) => {
        if (!codingRuleOf(reset.bssgp) && !bvcs.named(bvci).pending("BVC-RESET"))
          expectAcknowledgement(watch, bvcs, reset, bvci, { otherwise: "the reset was not acknowledged" });
      }),
  ),

  bssgpWatcher(
    "crossing-reset-acknowledged",
    {
      title: "acknowledges every BVC-RESET that crosses its own",
      checks: ["bssgp-8.4-f"],
      occasion: "BVC-RESET from the SGSN while the PCU's own for that BVC is unanswered",
      dependsOn: ["reset-acknowledged"],
    },
    (watch, bvcs) =>
      onReset(watch, bvcs, (reset, bvci) => {
        if (!codingRuleOf(reset.bssgp) && bvcs.named(bvci).pending("BVC-RESET"))
          expectAcknowledgement(watch, bvcs, reset, bvci, { otherwise: "the reset was not acknowledged" });
      }),
  ),

  bssgpWatcher(
    "surplus-skipped",
    {
      title: "carries out a BVC-RESET whatever unknown IEs, surplus octets or long lengths it has",
      checks: ["bssgp-9-e", "bssgp-9-f", "bssgp-9-g"],
      occasion: "such a BVC-RESET from the SGSN",
      dependsOn: ["reset-acknowledged"],
    },
    (watch, bvcs) =>
      onReset(watch, bvcs, (reset, bvci) => {
        const rule = codingRuleOf(reset.bssgp);
        if (rule && !bvcs.named(bvci).pending("BVC-RESET"))
          expectAcknowledgement(watch, bvcs, reset, bvci, { rule, otherwise: "the reset was not carried out" });
      }),
  ),
];
