// Two or more NS-VCs of one NS entity.
import { test, type CaseContext, type Link } from "../src/index.js";
import { isAliveRepeated } from "./probes.js";
import { RESET_BLOCK, STATIC } from "./dialects.js";
import { awaitLoss, lastAttempt } from "./outage.js";
import {
  blockFromSgsn,
  confirmBlocked,
  eventually,
  expectAlive,
  expectIdentifiers,
  IN_FLIGHT,
  needsOwnReset,
  pendingBlock,
  pendingTest,
  unblockFromSgsn,
} from "./steps.js";

const TWO = { needs: ["second-nsvc"] } as const;
const TWO_WITH_DATA = { needs: ["second-nsvc", "bssgp"] } as const;
const DECLARED_PATHS = [...RESET_BLOCK, ...STATIC];

/** Sends data on `open`. It must be answered there, and no data may come on `closed`. */
async function expectTrafficOnlyOn({ sgsn, pcu, fail }: CaseContext, open: Link, closed: Link[]): Promise<void> {
  await sgsn.wait(IN_FLIGHT);
  const since = open.send("NS-UNITDATA");
  const silence = { within: 2 * pcu.responseTimeout, rule: "4.4-a" };
  await Promise.all(
    closed.map((link) => link.expectSilence("NS-UNITDATA", { ...silence, otherwise: `${link.name} is still used` })),
  );
  const [offending] = sgsn.received({ type: "NS-STATUS", cause: "nsvc-blocked" }, { since });
  if (offending) fail(`${open.name} turned data away, though nothing had blocked it`, { rule: "7.1-a", offending });
  await open.expect("NS-UNITDATA", { since, bssgp: "BVC-RESET-ACK", otherwise: `the traffic did not move to ${open.name}` });
}

/** Brings the PCU up, and confirms that every NS-VC carries data if the PCU has BSSGP. */
async function bringAllUp({ sgsn, pcu }: CaseContext): Promise<void> {
  await sgsn.bringUp();
  if (!pcu.bssgp) return;
  for (const link of sgsn.nsvcs.slice(1))
    await sgsn.given(`see ${link.name} carry data`, () => link.expectInService(), { blockedBy: "sharing/both-carry-data" });
  await sgsn.wait(IN_FLIGHT);
}

const allBut = ({ sgsn }: CaseContext, link: Link): Link[] => sgsn.nsvcs.filter((other) => other !== link);

function stopAnswering({ sgsn }: CaseContext, link: Link): void {
  link.withhold("NS-ALIVE");
  link.withhold("NS-RESET");
  sgsn.allow("NS-BLOCK", { type: "NS-STATUS", cause: "ip-test-failed" });
}

test(
  "sharing/each-reset-under-its-own-nsvci",
  { title: "resets each NS-VC under its own NS-VCI", checks: ["7.3-b"], needs: ["second-nsvc", "restart"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await needsOwnReset(context);
    const within = pcu.startTimeout;
    const resets = await Promise.all(sgsn.nsvcs.map((link) => link.receive("NS-RESET", { within })));
    if (resets.every((reset) => !reset)) context.blocked("reset/initiated", "the PCU sent no NS-RESET");
    for (const [index, link] of sgsn.nsvcs.entries()) {
      const reset =
        resets[index] ?? context.fail(`no NS-RESET came on ${link.name}`, { expected: "NS-RESET", missing: "NS-RESET" });
      await expectIdentifiers(context, Promise.resolve(reset), { nsvci: link.nsvci, nsei: pcu.nsei });
    }
  },
);

test(
  "sharing/both-carry-data",
  { title: "accepts data on each NS-VC", checks: ["7.1-a", "manual-k"], dialects: DECLARED_PATHS, ...TWO },
  async ({ sgsn }) => {
    await sgsn.expectUp();
    for (const link of sgsn.nsvcs.toReversed()) await link.expectInService();
  },
);

test(
  "sharing/each-tested",
  { title: "tests each NS-VC", checks: ["4.5.3-a", "7.4b-a"], dialects: DECLARED_PATHS, ...TWO },
  async ({ sgsn, pcu }) => {
    await sgsn.bringUp();
    await Promise.all(
      sgsn.nsvcs.map((link) => link.expect("NS-ALIVE", { ...eventually(pcu), otherwise: `${link.name} is not tested` })),
    );
  },
);

test(
  "sharing/alive-answered-where-asked",
  { title: "answers NS-ALIVE on the NS-VC that carried it", checks: ["7.4-b", "7.4b-b"], dialects: DECLARED_PATHS, ...TWO },
  async ({ sgsn }) => {
    await sgsn.bringUp();
    for (const link of sgsn.nsvcs.toReversed()) await link.expectResponsive();
  },
);

test(
  "sharing/sibling-is-no-answer",
  {
    title: "does not treat NS-ALIVE-ACK on one NS-VC as an answer on the other",
    checks: ["7.4.1-b", "7.4b-d"],
    dialects: DECLARED_PATHS,
    ...TWO,
  },
  async (context) => {
    const { sgsn, pcu, skip } = context;
    if (pcu.retries.alive < 2) skip("the setting retries.alive is below 2", { setting: "retries.alive" });
    await sgsn.bringUp();
    await pendingTest(context);
    sgsn.sibling.send("NS-ALIVE-ACK");
    if (!(await isAliveRepeated(context)))
      context.fail("the repeats stopped", { expected: "NS-ALIVE, repeated", missing: "NS-ALIVE" });
  },
);

test(
  "sharing/block-names-sibling",
  { title: "blocks the NS-VC that NS-BLOCK names, not the one that carried it", checks: ["7.2-g"], ...TWO },
  async (context) => {
    const { sgsn } = context;
    const { sibling } = sgsn;
    await sgsn.bringUp();
    sibling.withhold("NS-UNBLOCK");
    sgsn.send("NS-BLOCK", { nsvci: sibling.nsvci });
    await expectIdentifiers(context, sgsn.expect("NS-BLOCK-ACK", { anyLink: true }), { nsvci: sibling.nsvci });
    await sgsn.wait(IN_FLIGHT);
    await sibling.expectBlocked();
    for (const link of sgsn.nsvcs) if (link !== sibling) await link.expectInService();
  },
);

test(
  "sharing/block-over-blocked-nsvc",
  { title: "accepts NS-BLOCK for one NS-VC over the other, which is blocked", checks: ["7.2-g", "7.2-d"], ...TWO },
  async (context) => {
    const { sgsn } = context;
    await sgsn.bringUp();
    await blockFromSgsn(context);
    sgsn.send("NS-BLOCK", { nsvci: sgsn.sibling.nsvci });
    await expectIdentifiers(context, sgsn.expect("NS-BLOCK-ACK", { anyLink: true }), { nsvci: sgsn.sibling.nsvci });
    context.passed("7.2-d");
  },
);

test(
  "sharing/block-ack-over-sibling",
  {
    title: "accepts the NS-BLOCK-ACK for its NS-BLOCK over the other NS-VC",
    checks: ["7.2-h"],
    needs: ["second-nsvc", "operator.block"],
  },
  async (context) => {
    const { sgsn, pcu } = context;
    sgsn.sibling.withhold("NS-BLOCK");
    await pendingBlock(context);
    sgsn.sibling.send("NS-BLOCK-ACK", { nsvci: pcu.nsvci });
    await sgsn.expectSilence(["NS-BLOCK", "NS-STATUS"], {
      within: 2 * pcu.timers.block,
      anyLink: true,
      otherwise: "the acknowledgement was not taken",
    });
    await expectAlive(context);
  },
);

test(
  "sharing/unblock-leaves-sibling",
  { title: "unblocks only the NS-VC that carried NS-UNBLOCK", checks: ["7.2-m", "7.2-k"], ...TWO },
  async (context) => {
    const { sgsn } = context;
    await bringAllUp(context);
    await blockFromSgsn(context);
    await confirmBlocked(context);
    await blockFromSgsn(context, sgsn.sibling);
    sgsn.sibling.send("NS-UNBLOCK");
    await sgsn.sibling.expect("NS-UNBLOCK-ACK");
    await sgsn.expectBlocked();
    await sgsn.sibling.expectInService();
  },
);

test(
  "sharing/reset-leaves-sibling",
  { title: "keeps one NS-VC in service while the other is reset", checks: ["7.3-c", "4.4-c"], ...TWO },
  async (context) => {
    const { sgsn } = context;
    const { sibling } = sgsn;
    await sgsn.bringUp();
    for (const link of sgsn.nsvcs) link.withhold("NS-UNBLOCK");
    sibling.send("NS-RESET");
    await expectIdentifiers(context, sibling.expect("NS-RESET-ACK"), { nsvci: sibling.nsvci });
    for (const link of sgsn.nsvcs) if (link !== sibling) await link.expectInService({ rule: "4.4-c" });
  },
);

test(
  "sharing/reset-names-sibling",
  { title: "resets neither NS-VC when NS-RESET on one names the other", checks: ["7.3.1-c"], ...TWO },
  async (context) => {
    const { sgsn } = context;
    const { sibling } = sgsn;
    await bringAllUp(context);
    for (const link of [sgsn, sibling]) link.withhold("NS-UNBLOCK");
    sgsn.send("NS-RESET", { nsvci: sibling.nsvci });
    await expectIdentifiers(context, sgsn.expect("NS-RESET-ACK"), { nsvci: sgsn.nsvci });
    await sgsn.expectInService();
    await sibling.expectInService();
  },
);

test(
  "sharing/traffic-moves-on-block",
  {
    title: "moves its traffic off whichever NS-VC is blocked, and back",
    checks: ["4.4-c", "4.4-a"],
    dialects: RESET_BLOCK,
    ...TWO_WITH_DATA,
  },
  async (context) => {
    const { sgsn } = context;
    await bringAllUp(context);
    // Each NS-VC in turn is the only unblocked one, ending with the first NS-VC.
    let open = sgsn.sibling;
    for (const link of allBut(context, open)) await blockFromSgsn(context, link);
    await confirmBlocked(context);
    for (const next of [...sgsn.nsvcs.slice(2), sgsn]) {
      await expectTrafficOnlyOn(context, open, allBut(context, open));
      await unblockFromSgsn(context, next);
      await sgsn.given(`see ${next.name} carry data again`, () => next.expectInService(), { blockedBy: "unblock/acknowledged" });
      await blockFromSgsn(context, open);
      open = next;
    }
    await expectTrafficOnlyOn(context, open, allBut(context, open));
  },
);

test(
  "sharing/traffic-moves-on-loss",
  {
    title: "moves its traffic off an NS-VC that has died",
    checks: ["4.4-c", "4.4-a", "7.4.1-c", "7.4b-d"],
    dialects: DECLARED_PATHS,
    ...TWO_WITH_DATA,
  },
  async (context) => {
    const { sgsn } = context;
    await bringAllUp(context);
    // The NS-VC in use must be among those that fail, or no traffic would have to move.
    const inUse = sgsn.received({ type: "NS-UNITDATA", bssgp: "BVC-RESET-ACK" }).at(-1)?.link;
    const survivor = inUse === sgsn.name ? sgsn.sibling : sgsn;
    for (const link of allBut(context, survivor)) stopAnswering(context, link);
    await awaitLoss(context, allBut(context, survivor));
    await expectTrafficOnlyOn(context, survivor, allBut(context, survivor));
  },
);

test(
  "sharing/dead-nsvc-blocked-over-sibling",
  { title: "announces a dead NS-VC with NS-BLOCK on another", checks: ["7.4.1-d"], ...TWO },
  async (context) => {
    const { sgsn, pcu } = context;
    await sgsn.bringUp();
    stopAnswering(context, sgsn.sibling);
    const since = await lastAttempt(context, sgsn.sibling);
    await sgsn.expect("NS-BLOCK", {
      nsvci: sgsn.sibling.nsvci,
      anyLink: true,
      since,
      within: 2 * pcu.timers.alive + pcu.responseTimeout,
    });
  },
);
