// STATUS, and the handling of faulty and unusual PDUs (TS 48.018 clause 9).
import { encodeBssgp, octets, otherThan, tlv, type CaseContext, type CaseOptions } from "../../src/index.js";
import {
  bringCellsUp,
  bssgpTest,
  firstReset,
  unpromptedTimeout,
  resetBySgsn,
  settle,
  confirmBssgpAnswers,
  SIGNALLING,
} from "./steps.js";

const BVCI_TAG = 0x04;
const CAUSE = tlv(0x07, 0x08);
/** No release has given this tag, or this PDU type, a meaning. */
const UNASSIGNED = 0xf0;

/** Declares a case that sends PDUs to a PCU in service, and leaves its reaction to a watcher. */
function testSending(name: string, options: CaseOptions, ...sends: ((context: CaseContext) => unknown)[]): void {
  bssgpTest(name, options, async (context) => {
    await bringCellsUp(context);
    for (const send of sends) {
      await send(context);
      await settle(context);
    }
  });
}

const onSignallingBvc = ({ sgsn }: CaseContext, sdu: Uint8Array): unknown => sgsn.send("NS-UNITDATA", { bvci: SIGNALLING, sdu });
const resetUnknown = ({ sgsn, pcu }: CaseContext): unknown => sgsn.send("BVC-RESET", { bvci: otherThan(...pcu.bvcis) });
const resetWithoutCause = ({ sgsn }: CaseContext): unknown => sgsn.send("BVC-RESET", { cause: undefined });

testSending(
  "unknown-bvci",
  { title: "answers BVC-RESET for an unknown BVCI with STATUS", checks: ["10.4.14-a"], judgedBy: ["unknown-bvci-reported"] },
  resetUnknown,
);

testSending(
  "status-contents",
  {
    title: "gives the BVCI in STATUS if and only if the cause calls for it",
    checks: ["10.4.14-b"],
    judgedBy: ["status-contents"],
  },
  ({ sgsn, pcu }) => {
    // NS may report this one before BSSGP sees it.
    sgsn.allow({ type: "NS-STATUS", cause: "bvci-unknown" });
    sgsn.send("FLOW-CONTROL-BVC-ACK", { nsBvci: otherThan(...pcu.bvcis) });
  },
  resetUnknown,
  resetWithoutCause,
);

testSending(
  "status-not-answered",
  { title: "does not answer BSSGP's STATUS with STATUS", checks: ["9-h"], judgedBy: ["status-not-answered"] },
  ({ sgsn }) => sgsn.send("STATUS", { cause: "protocol-error" }),
  ({ sgsn, pcu }) => sgsn.send("STATUS", { cause: "semantically-incorrect-pdu", nsBvci: pcu.bvci }),
  confirmBssgpAnswers,
);

const MISSING = { checks: ["9-a"], judgedBy: ["faulty-pdu-reported"] };
const INVALID = { checks: ["9-b"], judgedBy: ["faulty-pdu-reported"] };

testSending("reset-without-bvci", { title: "discards and reports a BVC-RESET without BVCI", ...MISSING }, ({ sgsn }) =>
  sgsn.send("BVC-RESET", { bvci: undefined }),
);

testSending("reset-without-cause", { title: "discards and reports a BVC-RESET without Cause", ...MISSING }, resetWithoutCause);

testSending(
  "reset-with-short-bvci",
  { title: "discards and reports a BVC-RESET whose BVCI has one octet", ...INVALID },
  ({ sgsn }) => sgsn.send("BVC-RESET", { bvci: octets(2) }),
);

testSending("reset-cut-off", { title: "discards and reports a BVC-RESET that ends inside its Cause", ...INVALID }, (context) =>
  onSignallingBvc(context, encodeBssgp("BVC-RESET", { bvci: context.pcu.bvci }, CAUSE.subarray(0, -1))),
);

bssgpTest(
  "reset-ack-without-bvci",
  { title: "discards and reports a BVC-RESET-ACK without BVCI", ...MISSING, needs: ["restart"] },
  async (context) => {
    const { sgsn } = context;
    sgsn.replace("BVC-RESET", () => sgsn.send("BVC-RESET-ACK", { bvci: undefined }), { next: 1 });
    await firstReset(context, SIGNALLING);
    await settle(context);
  },
);

bssgpTest(
  "flow-control-ack-without-tag",
  { title: "reports a FLOW-CONTROL-BVC-ACK without Tag", ...MISSING },
  async (context) => {
    const { sgsn, pcu, skip } = context;
    await bringCellsUp(context);
    sgsn.withhold("FLOW-CONTROL-BVC", { next: 1, where: ({ bvci }) => bvci === pcu.bvci });
    const request = await sgsn.receive({ type: "FLOW-CONTROL-BVC", nsBvci: pcu.bvci }, { within: unpromptedTimeout(pcu) });
    if (!request) skip("the PCU sent no further FLOW-CONTROL-BVC to answer");
    sgsn.send("FLOW-CONTROL-BVC-ACK", { tag: undefined });
    await settle(context);
  },
);

/** Declares a case with an unusual BVC-RESET. An ordinary one goes first, so that only the unusual part can cause a failure. */
function testTolerated(name: string, title: string, rule: string, send: (context: CaseContext) => unknown): void {
  testSending(name, { title, checks: [rule], judgedBy: ["surplus-skipped"] }, confirmBssgpAnswers, send);
}

testTolerated("reset-with-unknown-ie", "skips an unknown IE in BVC-RESET", "9-e", (context) =>
  onSignallingBvc(context, encodeBssgp("BVC-RESET", { bvci: SIGNALLING }, tlv(UNASSIGNED, "0000"), CAUSE)),
);

testTolerated("reset-with-long-bvci", "ignores a surplus octet in the BVCI of BVC-RESET", "9-f", (context) =>
  onSignallingBvc(context, encodeBssgp("BVC-RESET", {}, tlv(BVCI_TAG, "0000 00"), CAUSE)),
);

testTolerated("reset-with-two-octet-lengths", "reads two-octet lengths in BVC-RESET", "9-g", ({ sgsn }) =>
  sgsn.send(sgsn.build("BVC-RESET", { bvci: SIGNALLING }, { twoOctetLength: true })),
);

bssgpTest(
  "survives-odd-pdus",
  {
    title: "goes on answering after PDUs of unknown type, on the wrong BVC, in the wrong direction or cut off",
    checks: ["9-i"],
    mayCrash: true,
  },
  async (context) => {
    const { sgsn, pcu } = context;
    await bringCellsUp(context);
    await confirmBssgpAnswers(context);
    const sends = [
      () => onSignallingBvc(context, octets(UNASSIGNED)),
      () => sgsn.send("NS-UNITDATA", { bvci: pcu.bvci, sdu: octets(UNASSIGNED, "ffff") }),
      () => sgsn.send("BVC-RESET", { nsBvci: pcu.bvci }),
      () => sgsn.send("FLOW-CONTROL-BVC-ACK", { nsBvci: SIGNALLING }),
      () => sgsn.send("BVC-BLOCK"),
      () => sgsn.send("BVC-UNBLOCK"),
      () => sgsn.send("FLOW-CONTROL-BVC"),
      () => sgsn.send("BVC-BLOCK-ACK", { bvci: undefined }),
      () => sgsn.send("BVC-UNBLOCK-ACK", { bvci: octets() }),
      () => sgsn.send("STATUS", { cause: undefined }),
      () => sgsn.send("STATUS", { cause: "bvci-blocked" }),
      () => onSignallingBvc(context, encodeBssgp("BVC-RESET", {}, tlv(BVCI_TAG, "00", { length: 0x7fff }))),
    ];
    for (const send of sends) {
      send();
      await sgsn.wait(pcu.responseTimeout / 5);
    }
    await settle(context);
    await resetBySgsn(context, SIGNALLING);
  },
);
