// The reset of BVCs, by either side (TS 48.018 clause 8.4).
import type { CaseContext } from "../../src/index.js";
import { RESET_BLOCK } from "../dialects.js";
import {
  bringCellsUp,
  bssgpTest,
  triggerCellReset,
  firstReset,
  ownReset,
  resetBySgsn,
  settle,
  confirmBssgpAnswers,
  SIGNALLING,
  timerOf,
} from "./steps.js";

bssgpTest(
  "signalling-reset-at-start",
  {
    title: "resets BVCI 0 when NS comes into service",
    checks: ["8.4-a"],
    judgedBy: ["signalling-bvc-reset"],
    needs: ["restart"],
  },
  async (context) => {
    await context.sgsn.bringUp({ probe: false });
    if (!(await ownReset(context, SIGNALLING))) await confirmBssgpAnswers(context);
  },
);

bssgpTest(
  "cells-reset-at-start",
  {
    title: "resets the BVC of each cell after its own reset of BVCI 0",
    checks: ["8.4-b"],
    judgedBy: ["cells-reset"],
    needs: ["restart"],
  },
  async (context) => {
    await firstReset(context, SIGNALLING);
    for (const bvci of context.pcu.bvcis) await ownReset(context, bvci);
  },
);

bssgpTest(
  "reset-names-cell",
  {
    title: "gives each cell's own Cell Identifier in its BVC-RESET",
    checks: ["10.4.12-a", "8.4-j"],
    judgedBy: ["cell-identified"],
  },
  async (context) => {
    await bringCellsUp(context);
    await triggerCellReset(context, context.pcu.bvci);
  },
);

bssgpTest(
  "signalling-reset-acknowledged",
  { title: "acknowledges the SGSN's BVC-RESET for BVCI 0", checks: ["8.4-e"] },
  async (context) => {
    await context.sgsn.bringUp({ probe: false });
    await settle(context);
    await resetBySgsn(context, SIGNALLING);
  },
);

bssgpTest(
  "cell-reset-acknowledged",
  { title: "acknowledges the SGSN's BVC-RESET for each cell", checks: ["8.4-e"], judgedBy: ["reset-acknowledged"] },
  async (context) => {
    await bringCellsUp(context);
    for (const bvci of context.pcu.bvcis) {
      context.sgsn.send("BVC-RESET", { bvci });
      await settle(context);
    }
  },
);

bssgpTest(
  "reset-ack-names-cell",
  { title: "gives the Cell Identifier in its BVC-RESET-ACK for a cell", checks: ["10.4.13-a"], judgedBy: ["cell-identified"] },
  async (context) => {
    await bringCellsUp(context);
    for (const bvci of context.pcu.bvcis)
      await context.sgsn.given("reset the cell", () => resetBySgsn(context, bvci), {
        blockedBy: "bssgp/cell-reset-acknowledged",
      });
  },
);

bssgpTest(
  "cells-reset-after-sgsn-reset",
  { title: "resets the BVC of each cell after the SGSN has reset BVCI 0", checks: ["8.4-d"], judgedBy: ["cells-reset"] },
  async (context) => {
    await bringCellsUp(context);
    const since = await context.sgsn.given("reset BVCI 0", () => resetBySgsn(context, SIGNALLING), {
      blockedBy: "bssgp/signalling-reset-acknowledged",
    });
    for (const bvci of context.pcu.bvcis) await ownReset(context, bvci, since);
  },
);

bssgpTest(
  "crossing-resets",
  {
    title: "treats the SGSN's BVC-RESET as the answer to its own, and acknowledges it",
    checks: ["8.4.3-a", "8.4-f"],
    judgedBy: ["stops-when-answered", "crossing-reset-acknowledged"],
    needs: ["restart"],
  },
  async (context) => {
    const { sgsn, pcu } = context;
    const { declared, longest } = timerOf(pcu, "BVC-RESET");
    sgsn.withhold("BVC-RESET", { where: ({ bssgp }) => bssgp?.bvci === SIGNALLING });
    const first = await firstReset(context, SIGNALLING);
    // If the settings do not give the timer, it is measured from the first repeat.
    const repeat =
      declared === undefined
        ? await sgsn.receive({ type: "BVC-RESET", bvci: SIGNALLING }, { since: first, due: longest })
        : undefined;
    const every = declared ?? (repeat ? repeat.at - first.at : 0);
    sgsn.send("BVC-RESET", { bvci: SIGNALLING });
    await sgsn.wait(every + pcu.allowance(every) + 1.1 * pcu.responseTimeout);
  },
);

const AFTER_NS_RETURNS = { checks: ["8.4-c"], judgedBy: ["signalling-bvc-reset", "cells-reset"] };

/** `interrupt` takes NS out of service, and brings it back. */
async function resetsAgain(
  context: CaseContext,
  goal: string,
  interrupt: () => Promise<unknown>,
  blockedBy: string,
): Promise<void> {
  const { sgsn, pcu } = context;
  await bringCellsUp(context);
  const since = sgsn.received("NS-UNITDATA").at(-1);
  await sgsn.given(goal, interrupt, { blockedBy });
  if (!(await ownReset(context, SIGNALLING, since))) return confirmBssgpAnswers(context);
  for (const bvci of pcu.bvcis) await ownReset(context, bvci, since);
}

bssgpTest(
  "reset-after-outage",
  { title: "resets its BVCs again when NS returns after an outage", ...AFTER_NS_RETURNS, dialects: ["reset-block", "sns"] },
  (context) => {
    const { sgsn, pcu, skip } = context;
    if (pcu.passive) skip("needs the PCU to reconnect, but it only answers the SGSN's reset", { setting: "passive" });
    const outage = async (): Promise<void> => {
      const opening = pcu.dialect === "sns" ? "SNS-SIZE" : "NS-RESET";
      const before = sgsn.received(opening).length;
      sgsn.allow("NS-RESET", "NS-STATUS", "SNS-SIZE");
      sgsn.withhold("NS-ALIVE", { where: () => sgsn.received(opening).length === before });
      await sgsn.expect(opening, { within: pcu.timeToDie + pcu.reconnectTimeout });
      await sgsn.bringUp({ probe: false });
    };
    return resetsAgain(
      context,
      "have NS fail and return",
      outage,
      pcu.dialect === "sns" ? "sns/all-endpoints-lost" : "alive/reconnect",
    );
  },
);

bssgpTest(
  "reset-after-ns-block",
  {
    title: "resets its BVCs again when its only NS-VC has been blocked and unblocked",
    ...AFTER_NS_RETURNS,
    dialects: RESET_BLOCK,
  },
  (context) => {
    const { sgsn } = context;
    const blockAndUnblock = async (): Promise<void> => {
      sgsn.send("NS-BLOCK");
      await sgsn.expect("NS-BLOCK-ACK");
      await settle(context);
      sgsn.send("NS-UNBLOCK");
      await sgsn.expect("NS-UNBLOCK-ACK");
    };
    return resetsAgain(context, "block and unblock the NS-VC", blockAndUnblock, "block/acknowledged");
  },
);
