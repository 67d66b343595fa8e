// Which endpoint gets which PDUs, and what happens when an endpoint is lost.
import { encodeBssgp, otherThan, test, type CaseContext, type Link, type Message } from "../../src/index.js";
import { beginOutage, withinTimer, eventually, IN_FLIGHT } from "../steps.js";
import {
  addEndpoint,
  bringUpWithTwo,
  DATA_ONLY,
  expectCellDataAvoids,
  expectSignallingAt,
  expectUnused,
  IN_USE,
  lastConfig,
  resetBvcs,
  seeAnswering,
  seeCellDataAvoid,
  SIGNALLING_DATA,
  SIGNALLING_ONLY,
  CASE_FOR_WHOLE_LIST,
} from "./steps.js";

const BSSGP = ["bssgp"] as const;

/** The case that fails a PCU which does not go on testing this endpoint. */
const caseForTestPeriod = (first: Link, link: Link): string => (link === first ? "alive/period" : CASE_FOR_WHOLE_LIST);

test(
  "sns/every-endpoint-tested",
  { title: "tests each endpoint of the configuration", checks: ["6.2.1-b", "7.4b-a"] },
  async ({ sgsn, pcu }) => {
    const links = [sgsn, await sgsn.openLink(), await sgsn.openLink()];
    sgsn.offer(links.map((link) => link.endpoint()));
    await sgsn.bringUp();
    const since = sgsn.received("SNS-SIZE").at(-1);
    const tested = sgsn.received("NS-ALIVE", { since }).map(({ link }) => link);
    const ruleFor = ({ name }: Link): string => (tested.includes(name) ? "7.4b-a" : "6.2.1-b");
    await Promise.all(
      links.map((link) =>
        link.expect("NS-ALIVE", { ...eventually(pcu), rule: ruleFor(link), otherwise: `${link.name} is not tested` }),
      ),
    );
  },
);

test(
  "sns/every-endpoint-answered",
  { title: "answers NS-ALIVE to the endpoint that sent it, whatever its weights", checks: ["7.4b-b"], dialects: ["sns"] },
  async (context) => {
    const second = await bringUpWithTwo(context, SIGNALLING_ONLY, DATA_ONLY);
    await second.expectResponsive();
    await context.sgsn.expectResponsive();
  },
);

test(
  "sns/initial-endpoint-left-out",
  { title: "leaves the pre-configured endpoint alone when the SGSN does not list it", checks: ["6.2.1-a"] },
  async (context) => {
    const { sgsn, pcu } = context;
    const listed = await sgsn.openLink();
    sgsn.offer([listed.endpoint()]);
    await sgsn.bringUp();
    await sgsn.expectSilence(IN_USE, {
      since: sgsn.received("SNS-SIZE").at(-1),
      ...eventually(pcu),
      otherwise: "the pre-configured endpoint is in use",
    });
    await seeAnswering(context, listed);
  },
);

test(
  "sns/signalling-avoids-weight-0",
  { title: "sends BVCI 0 only to the endpoint with a signalling weight", checks: ["4.4.2-a"], dialects: ["sns"], needs: BSSGP },
  async (context) => {
    const second = await bringUpWithTwo(context, DATA_ONLY, SIGNALLING_ONLY);
    const { sgsn } = context;
    await sgsn.expectSilence(SIGNALLING_DATA, {
      since: sgsn.received("SNS-SIZE").at(-1),
      within: 0,
      otherwise: `signalling went to ${sgsn.name}`,
    });
    await expectSignallingAt(context, second, sgsn);
  },
);

test(
  "sns/data-avoids-weight-0",
  { title: "sends a cell's data only to the endpoint with a data weight", checks: ["4.4.2-b"], dialects: ["sns"], needs: BSSGP },
  async (context) => {
    await bringUpWithTwo(context, SIGNALLING_ONLY, DATA_ONLY);
    await expectCellDataAvoids(context, context.sgsn);
  },
);

test(
  "sns/bvc-reset-before-first-test",
  {
    title: "keeps to the weights when data comes before any NS-ALIVE was answered",
    checks: ["4.4.2-a", "7.1-a"],
    dialects: ["sns"],
    needs: BSSGP,
  },
  async (context) => {
    const { sgsn, pcu } = context;
    const signalling = await sgsn.openLink();
    sgsn.offer([sgsn.endpoint(DATA_ONLY), signalling.endpoint(SIGNALLING_ONLY)]);
    signalling.withhold("NS-ALIVE");
    const since = await sgsn.expectStart();
    await lastConfig(context);
    const answer = (): Promise<Message> => sgsn.expect("SNS-CONFIG-ACK");
    const { cause } = await sgsn.given("configure the PCU", answer, { blockedBy: "sns/config-acknowledged" });
    if (cause !== undefined) context.blocked(CASE_FOR_WHOLE_LIST, `the PCU refused a list of 2 endpoints as ${cause}`);
    // It is not specified whether a path is usable before its first test, so the answer may also be lost.
    signalling.send("NS-UNITDATA");
    await sgsn.expectSilence(SIGNALLING_DATA, {
      since,
      ...withinTimer(pcu, pcu.timers.alive / 2),
      otherwise: `signalling went to ${sgsn.name}`,
    });
    signalling.answerNormally();
    signalling.send("NS-ALIVE-ACK");
    // The path may be out of use until a test of it has been answered in time.
    await signalling.receive("NS-ALIVE", eventually(pcu));
    await sgsn.wait(IN_FLIGHT);
    await signalling.expectInService({ rule: "7.1-a" });
  },
);

test(
  "sns/bvc-reset-for-unknown-bvci",
  {
    title: "does not send BSSGP's reaction to an unknown BVC to an endpoint without signalling weight",
    checks: ["4.4.2-a"],
    dialects: ["sns"],
    needs: BSSGP,
  },
  async (context) => {
    const { sgsn, pcu } = context;
    const signalling = await bringUpWithTwo(context, DATA_ONLY, SIGNALLING_ONLY);
    signalling.send("NS-UNITDATA", { sdu: encodeBssgp("BVC-RESET", { bvci: otherThan(...pcu.bvcis), cause: 0x08 }) });
    await sgsn.expectSilence(SIGNALLING_DATA, { otherwise: `signalling went to ${sgsn.name}` });
    await signalling.expectInService();
  },
);

/** Leaves a whole test unanswered, and returns its first NS-ALIVE. */
async function loseEndpoint({ sgsn, pcu }: CaseContext, link: Link): Promise<Message> {
  link.withhold("NS-ALIVE");
  sgsn.allow({ type: "NS-STATUS", cause: "ip-test-failed" });
  await sgsn.wait(0);
  const first = await sgsn.given(`see ${link.name} tested again`, () => link.expect("NS-ALIVE", eventually(pcu)), {
    blockedBy: caseForTestPeriod(sgsn, link),
  });
  await sgsn.wait(pcu.timeToDie - pcu.timers.test);
  return first;
}

test(
  "sns/one-signalling-endpoint-lost",
  {
    title: "carries on over the other signalling endpoint when one is lost",
    checks: ["7.4b-d", "4.4-a", "4.4-c"],
    dialects: ["sns"],
    needs: BSSGP,
  },
  async (context) => {
    const { sgsn } = context;
    const second = await bringUpWithTwo(context);
    const last = sgsn.received({ type: "NS-UNITDATA", bssgp: "BVC-RESET-ACK" }).at(-1);
    const [lost, other] = last?.link === sgsn.name ? [sgsn, second] : [second, sgsn];
    const unanswered = await loseEndpoint(context, lost);
    if (sgsn.received("SNS-SIZE", { since: last }).some(({ index }) => index < unanswered.index))
      context.blocked("sns/acks-stop-repeats", "the PCU started over before any endpoint was lost");
    await sgsn.expectSilence("SNS-SIZE", {
      since: last,
      within: 0,
      anyLink: true,
      otherwise: "the PCU started over though an endpoint was left",
    });
    await expectSignallingAt(context, other, lost);
    context.passed("4.4-a");
  },
);

test(
  "sns/lost-endpoint-returns",
  { title: "uses a lost endpoint again once it answers", checks: ["7.4b-f"], dialects: ["sns"], needs: BSSGP },
  async (context) => {
    const { sgsn, pcu, warn, fail } = context;
    const data = await bringUpWithTwo(context, SIGNALLING_ONLY, DATA_ONLY);
    await seeCellDataAvoid(context, sgsn);
    sgsn.allow("SNS-SIZE");
    await loseEndpoint(context, data);
    data.answerNormally();
    let isTested = await data.receive("NS-ALIVE", eventually(pcu));
    if (!isTested) {
      // The PCU need not keep testing, and may wait to hear from the endpoint instead.
      sgsn.allow("NS-ALIVE-ACK");
      data.send("NS-ALIVE");
      isTested = await data.receive("NS-ALIVE", eventually(pcu));
    }
    await sgsn.wait(IN_FLIGHT);
    await resetBvcs(context);
    if (await data.receive("NS-UNITDATA", eventually(pcu))) return;
    if (isTested) fail(`${data.name} answers again, but gets no data`, { expected: "NS-UNITDATA", missing: "NS-UNITDATA" });
    warn(`${data.name} is lost for good: it is neither tested nor used again, even when it sends NS-ALIVE`, {
      expected: "NS-ALIVE",
      missing: "NS-ALIVE",
    });
  },
);

async function expectRestart(context: CaseContext, links: Link[]): Promise<Message> {
  const { sgsn, pcu, blocked } = context;
  beginOutage(context, links);
  await sgsn.wait(0);
  const seeTested = async (link: Link): Promise<Message> =>
    (await link.receive("NS-ALIVE", { within: pcu.timeToDie })) ??
    blocked(caseForTestPeriod(sgsn, link), `the PCU does not test ${link.name}, so it cannot find it lost`);
  const [since] = (await Promise.all(links.map(seeTested))).sort((one, other) => one.index - other.index);
  const size = await sgsn.expect("SNS-SIZE", {
    since,
    within: pcu.timeToDie - pcu.timers.test + pcu.reconnectTimeout,
    settings: ["reconnectTimeout", "timers.alive", "retries.alive"],
    otherwise: "the PCU did not reconnect",
  });
  await sgsn.expectUp();
  return size;
}

test(
  "sns/all-endpoints-lost",
  { title: "starts over with SNS-SIZE when every endpoint is lost", checks: ["7.4b-g"] },
  async (context) => {
    const offending = await expectRestart(context, [context.sgsn, await bringUpWithTwo(context)]);
    // It is only our interpretation that this counts as a restart, so this is a warning.
    if (!offending.reset && context.sgsn.received("SNS-SIZE")[0]?.reset)
      context.warn("the PCU starts over without the reset bit, so the SGSN keeps its old configuration", {
        rule: "6.2.4-a",
        expected: "SNS-SIZE reset=1",
        offending,
      });
  },
);

test(
  "sns/last-signalling-endpoint-lost",
  { title: "starts over when only an endpoint for data is left", checks: ["7.4b-g"] },
  async (context) => {
    await bringUpWithTwo(context, SIGNALLING_ONLY, DATA_ONLY);
    await expectRestart(context, [context.sgsn]);
  },
);

test(
  "sns/second-outage",
  { title: "starts over after a second outage as after the first", checks: ["7.4b-g"] },
  async (context) => {
    const { sgsn } = context;
    await sgsn.bringUp();
    await sgsn.given("get through a first outage", () => expectRestart(context, [sgsn]), { blockedBy: "sns/all-endpoints-lost" });
    await expectRestart(context, [sgsn]);
  },
);

test(
  "sns/restart-forgets-endpoints",
  { title: "forgets an added endpoint when it starts over", checks: ["6.2.1-b", "6.2.4-a"] },
  async (context) => {
    const { sgsn } = context;
    await sgsn.bringUp();
    const added = await addEndpoint(context);
    await sgsn.given("get the PCU to start over", () => expectRestart(context, [sgsn, added]), {
      blockedBy: "sns/all-endpoints-lost",
    });
    await expectUnused(context, [added]);
  },
);
