// Each procedure runs on its own timer. This can be checked only if no two timers are equal.
import { test, type CaseContext, type Message, type PcuUnderTest, type PduType } from "../src/index.js";
import { caseForNeedlessRestart } from "./probes.js";
import { pendingConfig, pendingOwnChange, pendingSize } from "./sns/steps.js";
import { fewestTransmissions, pendingBlock, pendingReset, pendingTest, pendingUnblock, STARTING_OVER } from "./steps.js";

type Timer = keyof PcuUnderTest["timers"];

const NAMES: Record<Timer, string> = {
  reset: "Tns-reset",
  block: "Tns-block",
  test: "Tns-test",
  alive: "Tns-alive",
  snsProv: "Tsns-prov",
};

interface Procedure {
  name: string;
  type: PduType;
  timer: Timer;
  checks: string[];
  needs?: ["operator.block" | "operator.changeWeight"];
  /** Leaves the first request unanswered. */
  begin: (context: CaseContext) => Promise<Message>;
  /** The minimum number of transmissions, according to the settings. */
  transmissions: (retries: PcuUnderTest["retries"]) => number;
  /** The case that fails a PCU which makes no repeats. Without one, repeats are the PCU's choice. */
  requiredBy?: string;
}

const PROCEDURES: Procedure[] = [
  {
    name: "reset",
    type: "NS-RESET",
    timer: "reset",
    checks: ["manual-b", "7.3.1-a"],
    begin: pendingReset,
    transmissions: ({ reset }) => (reset === "unlimited" ? Infinity : reset + 1),
    requiredBy: "reset/retry-interval",
  },
  {
    name: "block",
    type: "NS-BLOCK",
    timer: "block",
    checks: ["7.2.1-a"],
    needs: ["operator.block"],
    begin: pendingBlock,
    transmissions: ({ block }) => fewestTransmissions(block),
    requiredBy: "block/retry-interval",
  },
  {
    name: "unblock",
    type: "NS-UNBLOCK",
    timer: "block",
    checks: ["7.2.1-b", "7.2-k"],
    begin: pendingUnblock,
    transmissions: ({ unblock }) => fewestTransmissions(unblock),
    requiredBy: "unblock/retry-interval",
  },
  {
    name: "alive",
    type: "NS-ALIVE",
    timer: "alive",
    checks: ["manual-g", "7.4.1-b", "7.4b-a"],
    begin: async (context) => {
      await context.sgsn.bringUp();
      return pendingTest(context);
    },
    transmissions: ({ alive }) => fewestTransmissions(alive),
    requiredBy: "alive/retry-interval",
  },
  {
    name: "sns-size",
    type: "SNS-SIZE",
    timer: "snsProv",
    checks: ["6.2.4-a", "6.2.4.1-a"],
    begin: pendingSize,
    transmissions: ({ sns }) => fewestTransmissions(sns),
  },
  {
    name: "sns-config",
    type: "SNS-CONFIG",
    timer: "snsProv",
    checks: ["6.2.5-a", "6.2.5.1-a"],
    begin: pendingConfig,
    transmissions: ({ sns }) => fewestTransmissions(sns),
  },
  {
    name: "sns-change",
    type: "SNS-CHANGEWEIGHT",
    timer: "snsProv",
    checks: ["6.2.6-b"],
    needs: ["operator.changeWeight"],
    begin: pendingOwnChange,
    transmissions: ({ sns }) => fewestTransmissions(sns),
    requiredBy: "sns/own-change-retry-interval",
  },
];

async function expectOwnTimer(context: CaseContext, { type, timer, begin, transmissions, requiredBy }: Procedure): Promise<void> {
  const { sgsn, pcu, note, skip, blocked } = context;
  if (transmissions(pcu.retries) < 2) skip(`by the setting retries, the PCU need not repeat ${type}`, { setting: "retries" });
  const timers = Object.entries(pcu.timers) as [Timer, number][];
  note(`the timers were ${timers.map(([name, time]) => `${NAMES[name]} ${time / 1000} s`).join(", ")}`);
  sgsn.allow(...STARTING_OVER);
  const first = await begin(context);
  const longest = Math.max(...Object.values(pcu.timers));
  const next = await sgsn.receive([type, ...STARTING_OVER], { since: first, due: longest });
  if (next?.type !== type) {
    const isTooSoon = next && next.at - first.at < pcu.timers[timer] - pcu.allowance(pcu.timers[timer]);
    if (isTooSoon) blocked(caseForNeedlessRestart(pcu), `the PCU started over before a repeat of ${type} was due`);
    const reason = `the PCU does not repeat ${type}`;
    return requiredBy ? blocked(requiredBy, reason) : skip(`${reason}, which it need not`);
  }
  const fits = (time: number): boolean => Math.abs(next.at - first.at - time) <= pcu.allowance(time);
  const [other] = timers.find(([, time]) => fits(time)) ?? [];
  if (other && !fits(pcu.timers[timer])) note(`the interval is that of ${NAMES[other]}`);
  sgsn.expectInterval(first, next, pcu.timers[timer]);
}

for (const procedure of PROCEDURES) {
  const { name, type, timer, checks, needs } = procedure;
  const title = `repeats ${type} on ${NAMES[timer]}, and on no other timer`;
  test(`timers/${name}`, { title, checks, needs, unequalTimers: true }, (context) => expectOwnTimer(context, procedure));
}
