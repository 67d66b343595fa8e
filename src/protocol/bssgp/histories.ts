// The steps and the episodes of BSSGP. A history is a sequence of episodes.
import type { DialectName } from "../../settings/settings.js";
import type { Layer, LayerStep, StepTools } from "../layer.js";
import { otherThan } from "../ns/codec/identifiers.js";
import type { Episode } from "../ns/histories/episodes.js";
import { bySgsn, COME_UP, COMPLETE, OUTAGE } from "../ns/histories/phrases.js";
import type { HistoryStep } from "../ns/histories/steps.js";
import { octets } from "../octets.js";
import type { Bvc, BvcSeries } from "./bvc.js";
import type { Bvcs } from "./bvcs.js";
import { SIGNALLING_BVCI } from "./codec.js";
import type { ManagementType } from "./layouts.js";
import { asNsData, type BssgpToSend } from "./patterns.js";
import { BVC_REQUESTS, scheduleOf, type BvcRequest } from "./procedures.js";
import { bvcsOf } from "./reading.js";
import { ownProcedureTimeout } from "./watchers/watcher.js";

/** How many requests to wait for after the last allowed retry, to see whether the PCU stops. */
const EXTRA_REQUESTS = 1;
const LOST_ANSWERS = 2;

const bvcsIn = ({ wire }: StepTools): Bvcs => bvcsOf(wire.entity);
const firstCell = ({ wire }: StepTools): number => wire.entity.settings.bvci[0] ?? SIGNALLING_BVCI;

function send(tools: StepTools, type: ManagementType, fields: BssgpToSend = {}): void {
  if (bvcsIn(tools).ns.isUp) tools.sendData(asNsData(type, fields, firstCell(tools)));
}

const limitOf = ({ schedule }: BvcSeries): number => Math.min(schedule.most, schedule.fewest + 1) + EXTRA_REQUESTS;

/** Waits until `isOver` holds for each request that is pending now. */
async function awaitSeries(tools: StepTools, isOver: (series: BvcSeries) => boolean): Promise<void> {
  const pending = bvcsIn(tools).pendingSeries;
  const { settings } = tools.wire.entity;
  const longest = pending.map(
    (series) => limitOf(series) * (series.schedule.longestGap + scheduleOf(series.type, settings, undefined).longestGap),
  );
  await tools.until(() => pending.every((series) => !series.isPending || isOver(series)), Math.max(0, ...longest));
}

/** One procedure leads to the next: the reset of BVCI 0 to those of the cells, and these to their unblocking. */
async function awaitProcedures(tools: StepTools): Promise<void> {
  for (let round = 0; round < BVC_REQUESTS.length && bvcsIn(tools).pendingSeries.length > 0; round++) {
    await awaitSeries(tools, () => false);
    await tools.until(() => false, tools.wire.entity.roundTrip / 10);
  }
}

/** Gives the PCU time to reset a BVC. If it does not, the SGSN resets it. */
async function haveReset(tools: StepTools, bvc: Bvc, within: number): Promise<void> {
  await tools.until(() => bvc.isReset || bvc.pendingSeries.length > 0, within);
  await awaitProcedures(tools);
  if (bvc.isReset) return;
  send(tools, "BVC-RESET", { bvci: bvc.bvci });
  await tools.until(() => bvc.isReset, tools.wire.entity.roundTrip);
}

async function comeUp(tools: StepTools): Promise<void> {
  const bvcs = bvcsIn(tools);
  const { settings, roundTrip, assumptions } = bvcs.entity;
  // Wait longer than the watchers do, so that they can report a missing reset first.
  const ownTime = ownProcedureTimeout(settings).within + roundTrip;
  for (const type of BVC_REQUESTS) tools.answerNormally(type);
  await unblock(tools);
  await tools.until(() => bvcs.ns.isUp, ownTime);
  if (!bvcs.ns.isUp) return;
  // A PCU that was in service before the history began has no reason to reset anything.
  const hasReason = assumptions.isFromStart === true || bvcs.interruptions > 0;
  await haveReset(tools, bvcs.signalling, hasReason ? ownTime : 0);
  for (const cell of bvcs.cells) await haveReset(tools, cell, cell.needsReset && !cell.mayStayBlocked ? ownTime : 0);
  await awaitProcedures(tools);
}

/** The histories in which the operator keeps the first cell blocked. */
const BLOCKED_BY_OPERATOR = new WeakSet<Bvcs>();

async function block(tools: StepTools): Promise<void> {
  const bvcs = bvcsIn(tools);
  if (!bvcs.named(firstCell(tools)).isInService) return;
  BLOCKED_BY_OPERATOR.add(bvcs);
  await tools.operate("bvcBlock");
}

async function unblock(tools: StepTools): Promise<void> {
  if (!BLOCKED_BY_OPERATOR.delete(bvcsIn(tools))) return;
  await tools.operate("bvcUnblock");
  await tools.until(() => false, tools.wire.entity.roundTrip);
}

function sending(text: string, type: ManagementType, fieldsOf: (tools: StepTools) => BssgpToSend = () => ({})): LayerStep {
  return { text: `the SGSN sends ${text}`, isUnusual: true, perform: (tools) => send(tools, type, fieldsOf(tools)) };
}

const withholding = (type: BvcRequest): LayerStep => ({
  text: `${type} will go unanswered`,
  perform: (tools) => tools.withhold(type),
});
const losing = (type: BvcRequest): LayerStep => ({
  text: `the next ${LOST_ANSWERS} answers to ${type} will be lost`,
  perform: (tools) => tools.withhold(type, LOST_ANSWERS),
});
const unknownBvci = ({ wire }: StepTools): BssgpToSend => ({ bvci: otherThan(...wire.entity.settings.bvci) });

export const STEPS = {
  "come-up": { text: "the SGSN answers again, and brings the BVCs into service", perform: comeUp },
  complete: { text: "the PCU's BVC procedures run to their end", perform: awaitProcedures },
  "wait-out": {
    text: "the retries of the PCU's BVC procedure run out",
    perform: (tools) => awaitSeries(tools, (series) => series.count >= limitOf(series)),
  },
  "reset-signalling": { text: "the SGSN resets BVCI 0", perform: (tools) => send(tools, "BVC-RESET", { bvci: SIGNALLING_BVCI }) },
  "reset-cell": { text: "the SGSN resets the first cell's BVC", perform: (tools) => send(tools, "BVC-RESET") },
  block: { text: "the operator blocks the first cell's BVC", needs: "operator.bvcBlock", perform: block },
  unblock: { text: "the operator unblocks the first cell's BVC", needs: "operator.bvcUnblock", perform: unblock },
  "withhold-resets": withholding("BVC-RESET"),
  "withhold-blocks": withholding("BVC-BLOCK"),
  "withhold-unblocks": withholding("BVC-UNBLOCK"),
  "lose-resets": losing("BVC-RESET"),
  "lose-blocks": losing("BVC-BLOCK"),
  "lose-unblocks": losing("BVC-UNBLOCK"),
  "stray-block-ack": sending("BVC-BLOCK-ACK for the first cell", "BVC-BLOCK-ACK"),
  "stray-unblock-ack": sending("BVC-UNBLOCK-ACK for the first cell", "BVC-UNBLOCK-ACK"),
  "signalling-unblock-ack": sending("BVC-UNBLOCK-ACK for BVCI 0", "BVC-UNBLOCK-ACK", () => ({ bvci: SIGNALLING_BVCI })),
  "reset-unknown-bvci": sending("BVC-RESET for an unknown BVCI", "BVC-RESET", unknownBvci),
  "reset-without-cause": sending("BVC-RESET without Cause", "BVC-RESET", () => ({ cause: undefined })),
  "reset-with-long-bvci": sending("BVC-RESET whose BVCI has a surplus octet", "BVC-RESET", () => ({ bvci: octets("0000 00") })),
  status: sending("STATUS", "STATUS", () => ({ cause: "protocol-error" })),
} satisfies Layer["steps"];

function episode(id: string, ...steps: (keyof typeof STEPS | HistoryStep)[]): Episode {
  const all = [...steps, "come-up"].map((step): HistoryStep => (typeof step === "string" ? { do: "bssgp", step } : step));
  return { id: `bssgp-${id}`, steps: all };
}

// prettier-ignore
const IN_EVERY_DIALECT = [
  episode("sgsn-resets", "reset-cell", "reset-signalling"),
  episode("lost-resets", "lose-resets", "reset-signalling", "complete"),
  episode("reset-runs-out", "withhold-resets", "reset-signalling", "wait-out"),
  episode("crossing-resets", "withhold-resets", "reset-signalling", "reset-cell"),
  episode("unusual-pdus", "stray-block-ack", "signalling-unblock-ack", "reset-without-cause", "status", "reset-unknown-bvci", "reset-with-long-bvci"),
  // Only some PCUs unblock after a reset.
  episode("unblock-runs-out-after-reset", "withhold-unblocks", "reset-cell", "wait-out"),
  episode("operator-block", "block", "stray-unblock-ack", "reset-cell", "unblock"),
  episode("lost-blocks", "lose-blocks", "block", "complete", "lose-unblocks", "unblock", "complete"),
  episode("block-runs-out", "withhold-blocks", "block", "wait-out", "withhold-unblocks", "unblock", "wait-out"),
  episode("outage", OUTAGE, COMPLETE, COME_UP),
];

const RESET_BLOCK = [episode("ns-blocked", bySgsn("block"), bySgsn("unblock"), COME_UP)];

export function episodesOf(dialect: DialectName): Episode[] {
  return [...IN_EVERY_DIALECT, ...(dialect === "reset-block" ? RESET_BLOCK : [])];
}
