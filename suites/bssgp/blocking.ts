// Blocking and unblocking of a cell's BVC (TS 48.018 clause 8.3), and flow control (8.2).
import type { CaseContext } from "../../src/index.js";
import {
  bringCellsUp,
  bssgpTest,
  LONGEST,
  OPERATOR,
  operatorBlocks,
  unpromptedTimeout,
  resetBySgsn,
  settle,
  confirmBssgpAnswers,
  SIGNALLING,
} from "./steps.js";

async function blockCell(context: CaseContext): Promise<void> {
  await bringCellsUp(context);
  await operatorBlocks(context);
  await settle(context);
}

bssgpTest(
  "operator-block",
  { title: "sends BVC-BLOCK for the cell that the operator blocks, and for no other", checks: ["8.3-a"], needs: OPERATOR },
  async (context) => {
    const { sgsn, pcu } = context;
    await bringCellsUp(context);
    await pcu.operate("bvcBlock");
    await sgsn.expect("BVC-BLOCK", { bvci: pcu.bvci, otherwise: "the operator's command did not block the cell" });
    const others = pcu.bvcis.slice(1).map((bvci) => ({ type: "BVC-BLOCK", bvci }) as const);
    if (others.length > 0) await sgsn.expectSilence(others, { otherwise: "another cell was blocked too" });
  },
);

bssgpTest(
  "operator-unblock",
  { title: "sends BVC-UNBLOCK for the cell that the operator unblocks", checks: ["8.3-b"], needs: OPERATOR },
  async (context) => {
    const { sgsn, pcu } = context;
    await blockCell(context);
    await pcu.operate("bvcUnblock");
    await sgsn.expect("BVC-UNBLOCK", { bvci: pcu.bvci, otherwise: "the operator's command did not unblock the cell" });
  },
);

bssgpTest(
  "blocked-again-after-reset",
  {
    title: "blocks a cell again after the SGSN's reset, while the operator keeps it blocked",
    checks: ["8.4-i"],
    needs: OPERATOR,
  },
  async (context) => {
    const { sgsn, pcu } = context;
    await blockCell(context);
    const since = await sgsn.given("reset the cell", () => resetBySgsn(context, pcu.bvci), {
      blockedBy: "bssgp/cell-reset-acknowledged",
    });
    await sgsn.expect("BVC-BLOCK", {
      bvci: pcu.bvci,
      since,
      within: unpromptedTimeout(pcu),
      otherwise: "the SGSN was left to take the cell for unblocked",
    });
  },
);

bssgpTest(
  "no-data-while-blocked",
  {
    title: "sends no uplink data for a cell that it has blocked",
    checks: ["8.3-g"],
    judgedBy: ["no-data-while-blocked"],
    needs: [...OPERATOR, "uplink"],
  },
  async (context) => {
    const { sgsn, pcu, uplink } = context;
    await bringCellsUp(context);
    const mobiles = uplink.newMobiles(2);
    await sgsn.given(
      "see uplink data while the cell is in service",
      async () => {
        if (uplink.isOnRequest) await uplink.expect(await uplink.send(mobiles));
        else
          await sgsn.expect("NS-UNITDATA", {
            bvci: pcu.bvci,
            bssgp: "UL-UNITDATA",
            within: unpromptedTimeout(pcu),
            anyLink: true,
          });
      },
      { blockedBy: "traffic/uplink-carried" },
    );
    await operatorBlocks(context);
    await settle(context);
    if (uplink.isOnRequest) await uplink.send(mobiles);
    await sgsn.wait(uplink.isOnRequest ? 1.1 * pcu.responseTimeout : unpromptedTimeout(pcu));
    await confirmBssgpAnswers(context);
  },
);

bssgpTest(
  "no-flow-control-while-blocked",
  {
    title: "sends no flow control for a cell that it has blocked",
    checks: ["8.3-h"],
    judgedBy: ["no-flow-control-while-blocked"],
    needs: OPERATOR,
  },
  async (context) => {
    await blockCell(context);
    await context.sgsn.wait(LONGEST.flowControl);
    await confirmBssgpAnswers(context);
  },
);

bssgpTest(
  "signalling-bvc-never-blocked",
  {
    title: "does not block BVCI 0, even after a BVC-UNBLOCK-ACK for it",
    checks: ["8.3-f"],
    judgedBy: ["signalling-bvc-never-blocked"],
  },
  async (context) => {
    await bringCellsUp(context);
    for (const type of ["BVC-BLOCK-ACK", "BVC-UNBLOCK-ACK"] as const) {
      context.sgsn.send(type, { bvci: SIGNALLING });
      await settle(context);
    }
    await confirmBssgpAnswers(context);
  },
);

bssgpTest(
  "stray-block-ack",
  { title: "unblocks a cell after an unsolicited BVC-BLOCK-ACK", checks: ["8.3-i"], judgedBy: ["stray-ack-corrected"] },
  async (context) => {
    await bringCellsUp(context);
    context.sgsn.send("BVC-BLOCK-ACK");
    await settle(context);
  },
);

bssgpTest(
  "stray-unblock-ack",
  {
    title: "blocks a blocked cell again after an unsolicited BVC-UNBLOCK-ACK",
    checks: ["8.3-j"],
    judgedBy: ["stray-ack-corrected"],
    needs: OPERATOR,
  },
  async (context) => {
    await blockCell(context);
    context.sgsn.send("BVC-UNBLOCK-ACK");
    await settle(context);
  },
);

/** Waits until each cell has sent flow control, or the time is over. Returns whether any cell has sent it. */
async function awaitFlowControl({ sgsn, pcu }: CaseContext): Promise<boolean> {
  const end = sgsn.now + unpromptedTimeout(pcu);
  for (const nsBvci of pcu.bvcis) {
    const pattern = { type: "FLOW-CONTROL-BVC", nsBvci } as const;
    if (sgsn.received(pattern).length === 0) await sgsn.receive(pattern, { within: Math.max(0, end - sgsn.now) });
  }
  return sgsn.received("FLOW-CONTROL-BVC").length > 0;
}

bssgpTest(
  "flow-control-after-reset",
  { title: "sends FLOW-CONTROL-BVC for each cell after its reset", checks: ["8.2-a"], judgedBy: ["flow-control-sent"] },
  async (context) => {
    await bringCellsUp(context);
    await awaitFlowControl(context);
  },
);

bssgpTest(
  "flow-control-contents",
  {
    title: "sends FLOW-CONTROL-BVC with its mandatory IEs, and each PDU on its BVC",
    checks: ["10.4.4-a", "5.4.1-a"],
    judgedBy: ["well-formed", "on-its-bvc"],
  },
  async (context) => {
    await bringCellsUp(context);
    if (!(await awaitFlowControl(context))) context.blocked("bssgp/flow-control-after-reset", "the PCU sent no flow control");
  },
);
