// Uplink data while paths are lost and come back.
import { test, type CaseContext, type Link } from "../../src/index.js";
import { RESET_BLOCK, STATIC } from "../dialects.js";
import { addEndpoint, changeAccepted } from "../sns/steps.js";
import { beginOutage, blockFromSgsn, fewestTransmissions, resetFromSgsn, unblockFromSgsn } from "../steps.js";
import { bringUpPaths, COUNT_WORDS, Mobiles, settle, WITH_ENDPOINTS, withDeclaredPaths } from "./steps.js";

const RESUMES = ["4.4-c", "4.4-a"];
const ON_BLOCK = { checks: RESUMES, judgedBy: ["uplink-resumes", "no-data-while-blocked"], dialects: RESET_BLOCK };
const ON_OUTAGE = { checks: RESUMES, judgedBy: ["uplink-resumes", "dead-link-unused"] };
const ON_DELETION = { checks: ["4.4-c", "6.2.7-a"], judgedBy: ["uplink-resumes", "deleted-endpoint-unused"], ...WITH_ENDPOINTS };
const WITHOUT_PATH = { checks: ["4.4-c", "4.4-d"], judgedBy: ["uplink-resumes", "uplink-discarded", "dead-link-unused"] };

/** Returns a function that counts a link's NS-ALIVEs from now on. With several PCU endpoints, it gives the lowest count. */
function countTests({ sgsn }: CaseContext): (link: Link) => number {
  const since = sgsn.received("NS-ALIVE").at(-1)?.index ?? -1;
  return ({ name }) => {
    const tests = sgsn.received("NS-ALIVE").filter(({ link }) => link === name);
    const countFrom = (port: number): number => tests.filter(({ from, index }) => from.port === port && index > since).length;
    return tests.length > 0 ? Math.min(...tests.map(({ from }) => countFrom(from.port))) : 0;
  };
}

/** The case that fails a PCU which sends too few NS-ALIVEs on these links. */
function caseForMissingAlives(
  { sgsn, pcu }: CaseContext,
  links: readonly Link[],
  isTested: boolean,
  isStillUsed: boolean,
): string {
  const hasOthers = sgsn.received("NS-ALIVE").some(({ link }) => links.every(({ name }) => name !== link));
  const isSns = pcu.dialect === "sns";
  const eachTested = isSns ? "sns/every-endpoint-tested" : "sharing/each-tested";
  if (!isTested) return hasOthers || links.length > 1 ? eachTested : "alive/period";
  // The PCU has either given up the path too soon, or counted an answer on another path for this one.
  if (!hasOthers || !isStillUsed) return "alive/retry-interval";
  return isSns ? "sns/one-signalling-endpoint-lost" : "sharing/sibling-is-no-answer";
}

/** Leaves the tests of these links unanswered, while the mobiles send, until the PCU must have given them up. */
async function sendIntoOutage(context: CaseContext, mobiles: Mobiles, links: readonly Link[]): Promise<void> {
  const { sgsn, pcu, blocked } = context;
  const unansweredOn = countTests(context);
  const hasUsedAllRetries = (link: Link): boolean => unansweredOn(link) >= fewestTransmissions(pcu.retries.alive);
  sgsn.allow("NS-BLOCK", { type: "NS-STATUS", cause: "ip-test-failed" });
  for (const link of links) link.withhold("NS-ALIVE");
  if (pcu.dialect === "reset-block") for (const link of links) link.withhold("NS-RESET");
  await mobiles.sendFor(pcu.timeToDie, () => links.every(hasUsedAllRetries));
  if (!links.every(hasUsedAllRetries)) {
    const isTested = links.every((link) => unansweredOn(link) > 0);
    const isStillUsed = (await mobiles.round()).some(({ link }) => links.some(({ name }) => name === link));
    blocked(caseForMissingAlives(context, links, isTested, isStillUsed), "the PCU's NS-ALIVEs do not run their course");
  }
  await mobiles.sendFor(2 * pcu.timers.alive);
  await mobiles.round();
  await mobiles.round();
  // On IP the PCU may keep testing a failed path.
  const exceedsRetries = pcu.dialect === "reset-block" && links.some((link) => unansweredOn(link) > pcu.retries.alive + 1);
  if (exceedsRetries) blocked("alive/retry-limit", "the PCU's NS-ALIVEs do not run out");
}

/** Answers on these links again. Returns whether the PCU can notice that, as on IP it need not test a failed path. */
async function endOutage(context: CaseContext, mobiles: Mobiles, links: readonly Link[]): Promise<boolean> {
  const { sgsn, pcu } = context;
  for (const link of links) link.answerNormally();
  if (pcu.dialect === "reset-block") {
    const blockedBy = pcu.passive ? "reset/sgsn-unblocks-afterwards" : "reset/late-ack";
    await sgsn.given("bring the NS-VC back into service", () => sgsn.expectUp(), { blockedBy });
    return true;
  }
  const [since] = links.map((link) => link.send("NS-ALIVE"));
  sgsn.allow("NS-ALIVE-ACK");
  const isTested = (): boolean => sgsn.received("NS-ALIVE", { since }).some(({ link }) => link === links[0]?.name);
  await mobiles.sendFor(2 * pcu.timers.test + pcu.responseTimeout, isTested);
  return isTested();
}

/** Blocks all NS-VCs but one, the busiest first. Then unblocks the busiest, lets it carry all data, and unblocks the rest. */
async function blockInTurn(context: CaseContext, count: number): Promise<void> {
  const links = await bringUpPaths(context, count);
  const mobiles = await Mobiles.start(context);
  const block = async (link: Link): Promise<void> => {
    await blockFromSgsn(context, link);
    await mobiles.expectFlow(`the blocking of ${link.name}`, "4.4-c");
  };
  const unblock = async (link: Link): Promise<void> => {
    await unblockFromSgsn(context, link);
    await mobiles.expectFlow(`the unblocking of ${link.name}`, "4.4-c");
  };
  const byLoad = await mobiles.byLoad(links);
  for (const link of byLoad.slice(0, -1)) await block(link);
  await unblock(byLoad[0] ?? context.sgsn);
  await block(byLoad.at(-1) ?? context.sgsn);
  for (const link of byLoad.slice(1)) await unblock(link);
}

/** SNS-DELETE is sent from the endpoint `from`, which is not deleted. */
async function deleteEndpoint(context: CaseContext, mobiles: Mobiles, link: Link, from: Link): Promise<void> {
  await changeAccepted(context, "SNS-DELETE", [link.endpoint()], from);
  await mobiles.expectFlow(`the deletion of ${link.name}`, "4.4-c");
}

async function addNewEndpoint(context: CaseContext, mobiles: Mobiles, from: Link): Promise<Link> {
  const link = await addEndpoint(context, undefined, from);
  await mobiles.expectFlow(`the addition of ${link.name}`, "4.4-c");
  return link;
}

test(
  "traffic/only-endpoint-replaced",
  { title: "carries every mobile's data when a second endpoint is added and the first is deleted", ...ON_DELETION },
  async (context) => {
    const { sgsn } = context;
    await bringUpPaths(context, 1);
    const mobiles = await Mobiles.start(context);
    await deleteEndpoint(context, mobiles, sgsn, await addNewEndpoint(context, mobiles, sgsn));
  },
);

for (const count of [2, 3] as const) {
  const words = COUNT_WORDS[count];

  test(
    `traffic/block-among-${words}-paths`,
    { title: `carries every mobile's data as ${words} NS-VCs are blocked in turn`, ...withDeclaredPaths(count), ...ON_BLOCK },
    (context) => blockInTurn(context, count),
  );

  test(
    `traffic/delete-one-of-${words}-endpoints`,
    { title: `carries every mobile's data when one of ${words} endpoints is deleted, and another added`, ...ON_DELETION },
    async (context) => {
      const { sgsn } = context;
      const links = await bringUpPaths(context, count);
      const mobiles = await Mobiles.start(context);
      const [busiest = sgsn, staying = sgsn] = await mobiles.byLoad(links);
      await deleteEndpoint(context, mobiles, busiest, staying);
      await addNewEndpoint(context, mobiles, staying);
    },
  );

  const outage = async (context: CaseContext): Promise<void> => {
    const links = await bringUpPaths(context, count);
    const mobiles = await Mobiles.start(context);
    const busiest = (await mobiles.byLoad(links)).slice(0, 1);
    await sendIntoOutage(context, mobiles, busiest);
    await mobiles.expectFlow("the outage of its path", "4.4-c");
    await endOutage(context, mobiles, busiest);
    await mobiles.expectFlow("the end of the outage", "4.4-c");
  };
  test(
    `traffic/outage-of-one-of-${words}-paths`,
    { title: `carries every mobile's data when one of ${words} paths fails`, ...ON_OUTAGE, ...withDeclaredPaths(count) },
    outage,
  );
  test(
    `traffic/outage-of-one-of-${words}-endpoints`,
    { title: `carries every mobile's data when one of ${words} endpoints fails`, ...ON_OUTAGE, ...WITH_ENDPOINTS },
    outage,
  );
}

test(
  "traffic/reset-of-one-of-two-paths",
  { title: "carries every mobile's data when one of two NS-VCs is reset", ...withDeclaredPaths(2), ...ON_BLOCK },
  async (context) => {
    await bringUpPaths(context, 2);
    const mobiles = await Mobiles.start(context);
    await resetFromSgsn(context);
    await mobiles.expectFlow("the reset", "4.4-c");
    await blockFromSgsn(context, context.sgsn.sibling);
    await mobiles.expectFlow(`the blocking of ${context.sgsn.sibling.name}`, "4.4-c");
  },
);

async function blockAll(context: CaseContext, count: number): Promise<void> {
  const { sgsn } = context;
  const links = await bringUpPaths(context, count);
  const mobiles = await Mobiles.start(context);
  for (const link of links) await blockFromSgsn(context, link);
  await settle(context);
  await mobiles.sendFor(2 * context.pcu.timers.alive);
  for (const link of links) await unblockFromSgsn(context, link);
  await resetBvcs(context, "unblock/acknowledged");
  await mobiles.expectFlow(`the unblocking of ${sgsn.name}`, "4.4-c");
}

/** Either side may reset the BVCs when NS returns, so a PCU may wait for that. */
async function resetBvcs(context: CaseContext, blockedBy: string): Promise<void> {
  await settle(context);
  await context.sgsn.given("reset the BVCs", () => context.sgsn.expectInService(), { blockedBy });
}

async function loseAll(context: CaseContext, count: number): Promise<void> {
  const { sgsn, pcu, skip } = context;
  const links = await bringUpPaths(context, count);
  const mobiles = await Mobiles.start(context);
  if (pcu.dialect === "sns") {
    // The PCU starts over at once, and one whose SNS-SIZE goes unanswered may never ask again.
    const starts = sgsn.received("SNS-SIZE").length;
    const hasStartedOver = (): boolean => sgsn.received("SNS-SIZE").length > starts;
    sgsn.allow("SNS-SIZE", "SNS-CONFIG", "SNS-CONFIG-ACK");
    const unansweredOn = countTests(context);
    beginOutage(context, links);
    await mobiles.sendFor(pcu.timeToDie + pcu.reconnectTimeout, hasStartedOver);
    if (!hasStartedOver()) context.blocked("sns/all-endpoints-lost", "the PCU does not start over");
    if (links.every((link) => unansweredOn(link) < fewestTransmissions(pcu.retries.alive)))
      context.blocked("alive/retry-interval", "the PCU starts over before its NS-ALIVEs have run out");
    await sgsn.given("configure the PCU again", () => sgsn.expectUp(), { blockedBy: "sns/all-endpoints-lost" });
  } else {
    await sendIntoOutage(context, mobiles, links);
    if (!(await endOutage(context, mobiles, links))) skip("the PCU does not test a failed path, which it need not");
    if (pcu.dialect === "static") await resetBvcs(context, "alive/failed-path-returns");
  }
  await mobiles.expectFlow("the end of the outage", "4.4-c");
}

test(
  "traffic/block-of-only-path",
  { title: "carries data again after its only NS-VC was blocked", ...WITHOUT_PATH, dialects: RESET_BLOCK, needs: ["uplink"] },
  (context) => blockAll(context, 1),
);
test(
  "traffic/block-of-every-path",
  {
    title: "carries data again after all its NS-VCs were blocked",
    ...WITHOUT_PATH,
    ...withDeclaredPaths(2),
    dialects: RESET_BLOCK,
  },
  (context) => blockAll(context, 2),
);
test(
  "traffic/outage-of-only-path",
  {
    title: "carries data again after its only path has failed",
    ...WITHOUT_PATH,
    dialects: [...RESET_BLOCK, ...STATIC],
    needs: ["uplink"],
  },
  (context) => loseAll(context, 1),
);
test(
  "traffic/outage-of-only-endpoint",
  { title: "carries data again after the SGSN's only endpoint has failed", ...ON_OUTAGE, ...WITH_ENDPOINTS },
  (context) => loseAll(context, 1),
);
test(
  "traffic/outage-of-every-path",
  { title: "carries data again after all its paths have failed", ...WITHOUT_PATH, ...withDeclaredPaths(2) },
  (context) => loseAll(context, 2),
);
test(
  "traffic/outage-of-every-endpoint",
  { title: "carries data again after all the SGSN's endpoints have failed", ...ON_OUTAGE, ...WITH_ENDPOINTS },
  (context) => loseAll(context, 2),
);
