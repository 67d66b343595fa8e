// What a PCU may block, and what it may send on a BVC in each state.
import type { Watch } from "../../ns/watch.js";
import type { Bvc } from "../bvc.js";
import type { Bvcs } from "../bvcs.js";
import { isCell, SIGNALLING_BVCI, type BssgpType } from "../codec.js";
import { LONGEST_FLOW_CONTROL_PAUSE } from "../procedures.js";
import { isOnItsBvc } from "../read.js";
import {
  bssgpWatcher,
  fromPcu,
  fromSgsn,
  NOTHING_INSTEAD,
  ownProcedureTimeout,
  whileOnlyUnusualPdu,
  whileNsStaysUp,
} from "./watcher.js";

/** If a cell sent data within `longestPause` before its block, a silence of `conclusiveSilence` shows that the block stopped it. */
const BUSY_CELL = { longestPause: 3000, conclusiveSilence: 10_000 };

/** A PDU right after the block is allowed, because it may have been sent before the block, on another path. */
function forbidWhileBlocked(watch: Watch, bvcs: Bvcs, type: BssgpType): void {
  fromPcu(watch, type, (offending) => {
    const { isBlocked, blocked } = bvcs.named(offending.bvci);
    if (!isCell(offending.bvci) || !isBlocked || offending.at < blocked.effectiveFrom) return;
    const meaning = "it has blocked that BVC";
    watch.check(false, {
      kind: "unexpected",
      detail: `${type} came on a blocked BVC`,
      meaning,
      expected: `no ${type}`,
      offending,
    });
  });
}

/** Counts a trial if the BVC is blocked now, stays so for this long, and carries no such PDU meanwhile. */
function countSilence(watch: Watch, bvc: Bvc, type: BssgpType, within: number): void {
  watch.passIfUnbroken({
    within,
    while: () => bvc.isBlocked && !(watch.entity.latest?.bssgp?.type === type && watch.entity.latest.bvci === bvc.bvci),
  });
}

export const BLOCKING = [
  bssgpWatcher(
    "signalling-bvc-never-blocked",
    {
      title: "never blocks BVCI 0",
      checks: ["bssgp-8.3-f"],
      restsOn: "pdus",
      occasion: "BVC-BLOCK from the PCU, or BVC-UNBLOCK-ACK for BVCI 0 from the SGSN",
    },
    (watch, bvcs) => {
      fromPcu(watch, "BVC-BLOCK", (offending) => {
        const { bvci } = offending.bssgp;
        const finding = { detail: "BVC-BLOCK names BVCI 0", expected: "the BVCI of a cell", fields: ["bvci"], offending };
        if (bvci !== undefined) watch.check(bvci !== SIGNALLING_BVCI, { kind: "wrong-content", basis: "content", ...finding });
      });
      fromSgsn(watch, "BVC-UNBLOCK-ACK", ({ bssgp }) => {
        const { signalling } = bvcs;
        const nsStayedUp = whileNsStaysUp(bvcs);
        if (bssgp.bvci === SIGNALLING_BVCI)
          watch.passIfUnbroken({ while: () => nsStayedUp() && !signalling.series.has("BVC-BLOCK") });
      });
    },
  ),

  bssgpWatcher(
    "no-data-while-blocked",
    {
      title: "never sends a mobile's data on a BVC that it has blocked",
      checks: ["bssgp-8.3-g"],
      provokedWith: ["operator.bvcBlock", "uplink"],
      occasion: "a cell whose mobiles send both before and after its BVC is blocked",
    },
    (watch, bvcs) => {
      const { entity } = watch;
      /** The cell that carries the frames which gbspec hands to the PCU. */
      let cellOfRequests: Bvc | undefined;
      /** For each cell, when its other mobiles last sent data. */
      const heardAt = new WeakMap<Bvc, number>();
      forbidWhileBlocked(watch, bvcs, "UL-UNITDATA");
      fromPcu(watch, "UL-UNITDATA", (data) => {
        if (entity.uplinkRequests.frameIn(data)) cellOfRequests = bvcs.named(data.bvci);
        else heardAt.set(bvcs.named(data.bvci), data.at);
      });
      watch.on("uplink-given", () => cellOfRequests && countSilence(watch, cellOfRequests, "UL-UNITDATA", entity.roundTrip));
      bvcs.on("ended", ({ series, bvc }) => {
        const wasBusy = series.first.at - (heardAt.get(bvc) ?? -Infinity) <= BUSY_CELL.longestPause;
        if (series.type === "BVC-BLOCK" && wasBusy) countSilence(watch, bvc, "UL-UNITDATA", BUSY_CELL.conclusiveSilence);
      });
    },
  ),

  bssgpWatcher(
    "no-flow-control-while-blocked",
    {
      title: "never sends flow control on a BVC that it has blocked",
      checks: ["bssgp-8.3-h"],
      provokedWith: ["operator.bvcBlock"],
      occasion: "a BVC that stays blocked for longer than flow control may pause",
    },
    (watch, bvcs) => {
      forbidWhileBlocked(watch, bvcs, "FLOW-CONTROL-BVC");
      bvcs.on("ended", ({ series, bvc }) => {
        if (series.type === "BVC-BLOCK") countSilence(watch, bvc, "FLOW-CONTROL-BVC", LONGEST_FLOW_CONTROL_PAUSE);
      });
    },
  ),

  bssgpWatcher(
    "stray-ack-corrected",
    {
      title: "puts the SGSN right after every unsolicited BVC-BLOCK-ACK or BVC-UNBLOCK-ACK",
      checks: ["bssgp-8.3-i", "bssgp-8.3-j"],
      occasion: "BVC-BLOCK-ACK for a BVC in service, or BVC-UNBLOCK-ACK for a blocked one",
    },
    (watch, bvcs) =>
      fromSgsn(watch, ["BVC-BLOCK-ACK", "BVC-UNBLOCK-ACK"], (stray) => {
        const { type, bvci, problems } = stray.bssgp;
        if (!isCell(bvci) || problems || !isOnItsBvc(stray)) return;
        const bvc = bvcs.named(bvci);
        const isBlockAck = type === "BVC-BLOCK-ACK";
        const contradicts = (): boolean => (isBlockAck ? bvc.isInService : bvc.isBlocked && bvc.pendingSeries.length === 0);
        const isOnlyUnusual = whileOnlyUnusualPdu(bvcs, stray);
        watch.expect(
          { type: isBlockAck ? "BVC-UNBLOCK" : "BVC-BLOCK", bvci },
          {
            rule: isBlockAck ? "bssgp-8.3-i" : "bssgp-8.3-j",
            otherwise: `the SGSN was left to take the BVC for ${isBlockAck ? "blocked" : "unblocked"}`,
            while: () => isOnlyUnusual() && contradicts(),
            isInstead: ({ bssgp }) => bssgp?.type === "STATUS",
          },
        );
      }),
  ),

  bssgpWatcher(
    "flow-control-sent",
    {
      title: "sends FLOW-CONTROL-BVC after every reset of a cell's BVC",
      checks: ["bssgp-8.2-a"],
      occasion: "a completed reset of a cell's BVC",
      dependsOn: ["cells-reset"],
    },
    (watch, bvcs) => {
      const awaited = new WeakMap<Bvc, object>();
      bvcs.on("reset", (event) => {
        const { bvc } = event;
        if (!isCell(bvc.bvci) || !bvc.isOwn) return;
        const nsStayedUp = whileNsStaysUp(bvcs);
        awaited.set(bvc, event);
        watch.expect(
          { type: "FLOW-CONTROL-BVC", nsBvci: bvc.bvci },
          {
            ...ownProcedureTimeout(watch.settings),
            otherwise: "the SGSN was not told how much it may send to the cell",
            while: () => nsStayedUp() && awaited.get(bvc) === event && bvc.isReset && !bvc.mayStayBlocked && !bvcs.isStalled,
            ...NOTHING_INSTEAD,
          },
        );
      });
    },
  ),
];
