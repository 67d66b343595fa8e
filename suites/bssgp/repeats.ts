// T1, T2 and the retry counts.
import { otherThan, type CaseContext, type CaseOptions, type Message } from "../../src/index.js";
import {
  bringCellsUp,
  bssgpTest,
  triggerCellReset,
  firstReset,
  followRepeats,
  operatorBlocks,
  operatorUnblocks,
  OPERATOR,
  resetBySgsn,
  retriesOf,
  settle,
  confirmBssgpAnswers,
  SIGNALLING,
  type Request,
} from "./steps.js";

/** A PCU that is declared never to stop is followed for this many requests. */
const REQUESTS_IF_UNLIMITED = 4;

/** Makes the PCU send a request, and returns it. The first `unanswered` transmissions get no answer; by default, none does. */
type Provoke = (context: CaseContext, unanswered?: number) => Promise<Message>;

function withhold({ sgsn }: CaseContext, type: Request, bvci: number, next?: number): void {
  sgsn.withhold(type, { next, where: ({ bssgp }) => bssgp?.bvci === bvci });
}

const lastCell = ({ pcu }: CaseContext): number => pcu.bvcis.at(-1) ?? pcu.bvci;

const signallingReset: Provoke = (context, unanswered) => {
  withhold(context, "BVC-RESET", SIGNALLING, unanswered);
  return firstReset(context, SIGNALLING);
};

/** Where there are several cells, the answers for the others must not end the repeats for this one. */
const cellReset: Provoke = (context, unanswered) => {
  withhold(context, "BVC-RESET", lastCell(context), unanswered);
  return firstReset(context, lastCell(context));
};

const cellResetAfterSgsnReset: Provoke = async (context, unanswered) => {
  await bringCellsUp(context);
  withhold(context, "BVC-RESET", lastCell(context), unanswered);
  return triggerCellReset(context, lastCell(context));
};

const block: Provoke = async (context, unanswered) => {
  await bringCellsUp(context);
  withhold(context, "BVC-BLOCK", context.pcu.bvci, unanswered);
  return operatorBlocks(context);
};

/** Without the operator's commands, some PCUs still unblock a cell after its reset. */
const unblock: Provoke = async (context, unanswered) => {
  const { sgsn, pcu, skip } = context;
  await bringCellsUp(context);
  const hasOperator = pcu.has("bvcBlock") && pcu.has("bvcUnblock");
  if (hasOperator) await operatorBlocks(context).then(() => settle(context));
  withhold(context, "BVC-UNBLOCK", pcu.bvci, unanswered);
  if (hasOperator) return operatorUnblocks(context);
  const since = await sgsn.given("reset BVCI 0", () => resetBySgsn(context, SIGNALLING), {
    blockedBy: "bssgp/signalling-reset-acknowledged",
  });
  const own = await sgsn.receive({ type: "BVC-UNBLOCK", bvci: pcu.bvci }, { since });
  const reason =
    "needs an operator command, as the PCU does not unblock a cell after a reset: give the setting operator.bvcUnblock";
  return own ?? skip(reason, { setting: "operator.bvcUnblock" });
};

function needsRepeat({ pcu, skip }: CaseContext, type: Request): void {
  const retries = retriesOf(pcu, type);
  if (retries !== "unlimited" && retries < 2)
    skip(`by the setting bssgpRetries, the PCU need not repeat ${type}`, { setting: "bssgpRetries" });
}

async function followAllRepeats(context: CaseContext, type: Request, first: Message): Promise<void> {
  const retries = retriesOf(context.pcu, type);
  await followRepeats(context, type, first, retries === "unlimited" ? REQUESTS_IF_UNLIMITED : retries + 1);
}

const watcherOf = (type: Request): string => type.slice("BVC-".length).toLowerCase();

function testRepeated(name: string, type: Request, provoke: Provoke, options: CaseOptions): void {
  bssgpTest(name, { ...options, judgedBy: [`${watcherOf(type)}-repeated`] }, async (context) => {
    needsRepeat(context, type);
    await followAllRepeats(context, type, await provoke(context));
  });
}

function testRetryLimit(name: string, type: Request, provoke: Provoke, repeatedIn: string, options: CaseOptions): void {
  bssgpTest(name, { ...options, judgedBy: [`${watcherOf(type)}-given-up`] }, async (context) => {
    const { pcu, skip, blocked } = context;
    const retries = retriesOf(pcu, type);
    if (retries === "unlimited") return skip("the setting bssgpRetries declares no limit", { setting: "bssgpRetries" });
    const series = await followRepeats(context, type, await provoke(context), retries + 2);
    if (series.length < retries) blocked(`bssgp/${repeatedIn}`, `${type} was not repeated up to its limit`);
    if (series.length <= retries + 1) await confirmBssgpAnswers(context);
  });
}

/** The first request goes unanswered, so that the timer can be measured if the settings do not give it. */
function testStopsAtAck(name: string, type: Request, provoke: Provoke, repeatedIn: string, options: CaseOptions): void {
  bssgpTest(name, { ...options, judgedBy: ["stops-when-answered"] }, async (context) => {
    const { sgsn, pcu, blocked } = context;
    needsRepeat(context, type);
    const [first, repeat] = await followRepeats(context, type, await provoke(context, 1), 2);
    if (!first || !repeat) return blocked(`bssgp/${repeatedIn}`, `${type} is not repeated even without an answer`);
    const every = repeat.at - first.at;
    await sgsn.wait(every + 2 * pcu.allowance(every));
    await confirmBssgpAnswers(context);
  });
}

const AT_START = { needs: ["restart"] } as const;

testRepeated("signalling-reset-repeated", "BVC-RESET", signallingReset, {
  title: "repeats an unanswered BVC-RESET for BVCI 0 every T2",
  checks: ["8.4-g"],
  ...AT_START,
});
testRepeated("cell-reset-repeated", "BVC-RESET", cellReset, {
  title: "repeats an unanswered BVC-RESET for a cell every T2, whatever the other cells do",
  checks: ["8.4-g"],
  ...AT_START,
});
testRepeated("cell-reset-repeated-after-sgsn-reset", "BVC-RESET", cellResetAfterSgsnReset, {
  title: "also repeats the cell's BVC-RESET that follows the SGSN's reset of BVCI 0",
  checks: ["8.4-g"],
});

bssgpTest(
  "reset-ack-for-other-bvci",
  {
    title: "does not treat a BVC-RESET-ACK for another BVCI as its answer",
    checks: ["8.4-g"],
    judgedBy: ["reset-repeated"],
    ...AT_START,
  },
  async (context) => {
    const { sgsn, pcu, blocked } = context;
    needsRepeat(context, "BVC-RESET");
    if (retriesOf(pcu, "BVC-RESET") === 2)
      context.skip("needs a second repeat, which the setting bssgpRetries leaves open", { setting: "bssgpRetries" });
    const first = await signallingReset(context);
    const series = await sgsn.given("see BVC-RESET repeated", () => followRepeats(context, "BVC-RESET", first, 2));
    if (series.length < 2) blocked("bssgp/signalling-reset-repeated", "BVC-RESET is not repeated even without that PDU");
    sgsn.send("BVC-RESET-ACK", { bvci: otherThan(...pcu.bvcis) });
    await followRepeats(context, "BVC-RESET", series[1] ?? first, 2);
  },
);

testStopsAtAck("reset-stops-at-ack", "BVC-RESET", signallingReset, "signalling-reset-repeated", {
  title: "stops repeating BVC-RESET when it is acknowledged",
  checks: ["8.4-h"],
  ...AT_START,
});
testRetryLimit("reset-retry-limit", "BVC-RESET", signallingReset, "signalling-reset-repeated", {
  title: "stops sending BVC-RESET after its retries",
  checks: ["12-a"],
  ...AT_START,
});

testRepeated("block-repeated", "BVC-BLOCK", block, {
  title: "repeats an unanswered BVC-BLOCK every T1",
  checks: ["8.3-c"],
  needs: OPERATOR,
});
testStopsAtAck("block-stops-at-ack", "BVC-BLOCK", block, "block-repeated", {
  title: "stops repeating BVC-BLOCK when it is acknowledged",
  checks: ["8.3-e"],
  needs: OPERATOR,
});
testRetryLimit("block-retry-limit", "BVC-BLOCK", block, "block-repeated", {
  title: "stops sending BVC-BLOCK after its retries",
  checks: ["12-b"],
  needs: OPERATOR,
});

testRepeated("unblock-repeated", "BVC-UNBLOCK", unblock, {
  title: "repeats an unanswered BVC-UNBLOCK every T1",
  checks: ["8.3-d"],
});
testStopsAtAck("unblock-stops-at-ack", "BVC-UNBLOCK", unblock, "unblock-repeated", {
  title: "stops repeating BVC-UNBLOCK when it is acknowledged",
  checks: ["8.3-e"],
});
testRetryLimit("unblock-retry-limit", "BVC-UNBLOCK", unblock, "unblock-repeated", {
  title: "stops sending BVC-UNBLOCK after its retries",
  checks: ["12-c"],
});
