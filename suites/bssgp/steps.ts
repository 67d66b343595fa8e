// What the cases on BSSGP share. Most only create a situation, and leave the verdict to a watcher.
import { test, type CaseContext, type CaseOptions, type Message, type PcuUnderTest } from "../../src/index.js";

export type Request = "BVC-RESET" | "BVC-BLOCK" | "BVC-UNBLOCK";

export const SIGNALLING = 0;
export const OPERATOR = ["operator.bvcBlock", "operator.bvcUnblock"] as const;

/** The most that TS 08.18 clause 12 allows for T1, T2 and the pause in flow control. */
export const LONGEST = { t1: 30_000, t2: 120_000, flowControl: 10_000 };

const RETRIES = { "BVC-RESET": "reset", "BVC-BLOCK": "block", "BVC-UNBLOCK": "unblock" } as const;

/** Declares `bssgp/NAME`. The layer's name is put in front of its requirements and its watchers too. */
export function bssgpTest(name: string, options: CaseOptions, body: (context: CaseContext) => Promise<void>): void {
  const inLayer = (id: string): string => `bssgp-${id}`;
  const { checks = [], judgedBy, needs = [] } = options;
  const own = { checks: checks.map(inLayer), ...(judgedBy && { judgedBy: judgedBy.map(inLayer) }) };
  test(`bssgp/${name}`, { ...options, ...own, needs: ["bssgp", ...needs] }, body);
}

/** How long to wait for a procedure that the PCU starts by itself. No rule limits that; this exceeds the watchers' deadline. */
export function unpromptedTimeout(pcu: PcuUnderTest): number {
  return Math.max(pcu.timers.test + pcu.allowance(pcu.timers.test), LONGEST.flowControl) + 3 * pcu.responseTimeout;
}

/** Waits until the PCU has had time to react to the last step. */
export function settle({ sgsn, pcu }: CaseContext): Promise<void> {
  return sgsn.wait(1.1 * pcu.responseTimeout);
}

/** The PCU's first BVC-RESET for this BVC since a PDU, or since its start. It is waited for if it has not come yet. */
export async function ownReset(
  context: CaseContext,
  bvci: number,
  since?: Message,
  within = unpromptedTimeout(context.pcu),
): Promise<Message | undefined> {
  const pattern = { type: "BVC-RESET", bvci } as const;
  const [earlier] = context.sgsn.received(pattern, { since });
  return earlier ?? context.sgsn.receive(pattern, { within });
}

export async function resetBySgsn({ sgsn }: CaseContext, bvci: number): Promise<Message> {
  const reset = sgsn.send("BVC-RESET", { bvci });
  await sgsn.expect("BVC-RESET-ACK", { bvci, otherwise: "the reset was not acknowledged" });
  return reset;
}

/** Brings NS and every BVC into service. The SGSN resets each BVC that the PCU does not. */
export async function bringCellsUp(context: CaseContext): Promise<void> {
  const { sgsn, pcu } = context;
  await sgsn.bringUp({ probe: false });
  const hasStarted = await sgsn.given("see whether the PCU resets BVCI 0", () =>
    ownReset(context, SIGNALLING, undefined, pcu.responseTimeout),
  );
  const since =
    hasStarted ??
    (await sgsn.given("reset BVCI 0", () => resetBySgsn(context, SIGNALLING), {
      blockedBy: "bssgp/signalling-reset-acknowledged",
    }));
  await sgsn.given(
    "bring the cells into service",
    async () => {
      for (const bvci of pcu.bvcis) if (!(await ownReset(context, bvci, since))) await resetBySgsn(context, bvci);
      await settle(context);
    },
    { blockedBy: "bssgp/cell-reset-acknowledged" },
  );
}

/** Starts the PCU, and returns its first BVC-RESET for this BVC. */
export async function firstReset(context: CaseContext, bvci: number): Promise<Message> {
  const { sgsn, blocked } = context;
  await sgsn.bringUp({ probe: false });
  const signalling = await sgsn.given("get the PCU to reset BVCI 0", () => ownReset(context, SIGNALLING));
  if (!signalling) return blocked("bssgp/signalling-reset-at-start", "the PCU did not reset BVCI 0");
  const reset =
    bvci === SIGNALLING ? signalling : await sgsn.given("get the PCU to reset the cell", () => ownReset(context, bvci));
  return reset ?? blocked("bssgp/cells-reset-at-start", "the PCU did not reset the cell's BVC");
}

/** Has the PCU reset this cell's BVC, by resetting BVCI 0. */
export async function triggerCellReset(context: CaseContext, bvci: number): Promise<Message> {
  const { sgsn, blocked } = context;
  const since = await sgsn.given("reset BVCI 0", () => resetBySgsn(context, SIGNALLING), {
    blockedBy: "bssgp/signalling-reset-acknowledged",
  });
  const reset = await sgsn.given("get the PCU to reset the cell", () => ownReset(context, bvci, since));
  return reset ?? blocked("bssgp/cells-reset-after-sgsn-reset", "the PCU did not reset the cell's BVC");
}

export function operatorBlocks({ sgsn, pcu }: CaseContext): Promise<Message> {
  const block = async (): Promise<Message> => {
    await pcu.operate("bvcBlock");
    return sgsn.expect("BVC-BLOCK", { bvci: pcu.bvci });
  };
  return sgsn.given("have the operator block the cell", block, { blockedBy: "bssgp/operator-block" });
}

export function operatorUnblocks({ sgsn, pcu }: CaseContext): Promise<Message> {
  const unblock = async (): Promise<Message> => {
    await pcu.operate("bvcUnblock");
    return sgsn.expect("BVC-UNBLOCK", { bvci: pcu.bvci });
  };
  return sgsn.given("have the operator unblock the cell", unblock, { blockedBy: "bssgp/operator-unblock" });
}

export const retriesOf = ({ bssgpRetries }: PcuUnderTest, type: Request): number | "unlimited" => bssgpRetries[RETRIES[type]];

export function timerOf({ bssgpTimers }: PcuUnderTest, type: Request): { declared?: number; longest: number } {
  const name = type === "BVC-RESET" ? "t2" : "t1";
  return { declared: bssgpTimers[name], longest: Math.max(LONGEST[name], bssgpTimers[name] ?? 0) };
}

/** Waits for the repeats of an unanswered request, until there are `count` in all or the series is over. Returns them all. */
export async function followRepeats(
  { sgsn, pcu }: CaseContext,
  type: Request,
  first: Message,
  count: number,
): Promise<Message[]> {
  const { declared, longest } = timerOf(pcu, type);
  const retries = retriesOf(pcu, type);
  const series = [first];
  for (let last = first; series.length < count;) {
    const mayHaveEnded = retries !== "unlimited" && series.length >= retries;
    const every = declared ?? (series[1] ? series[1].at - first.at : longest);
    // For a required repeat, wait as long as the largest permitted value of its timer.
    const silence = Math.max(2 * every, mayHaveEnded ? 0 : longest + pcu.allowance(longest)) + pcu.responseTimeout;
    const within = Math.max(0, last.at + silence - sgsn.now);
    const next = await sgsn.receive({ type, bvci: first.bssgp?.bvci }, { since: last, within });
    if (!next) break;
    series.push(next);
    last = next;
  }
  return series;
}

/** A silence proves nothing unless the PCU's BSSGP still answers. */
export async function confirmBssgpAnswers(context: CaseContext): Promise<void> {
  context.sgsn.answerNormally();
  await context.sgsn.given("see that BSSGP still answers", () => resetBySgsn(context, SIGNALLING), {
    blockedBy: "bssgp/signalling-reset-acknowledged",
  });
}
