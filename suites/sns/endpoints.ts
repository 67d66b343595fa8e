// Which endpoint gets what, and what follows when one is lost.
import { encodeBssgp, otherThan, test, type CaseContext, type Link } from "../../src/index.js";
import { beginOutage, briefly, eventually, expectStartingOver } from "../steps.js";
import {
  addEndpoint,
  bringUpWithTwo,
  DATA_ONLY,
  expectCellDataAvoids,
  expectSignallingAt,
  expectUnused,
  IN_USE,
  SIGNALLING_DATA,
  SIGNALLING_ONLY,
} from "./steps.js";

const BSSGP = ["bssgp"] as const;

test(
  "sns/every-endpoint-tested",
  { title: "tests each endpoint of the configuration", checks: ["6.2.1-b", "7.4b-a"] },
  async ({ sgsn, pcu }) => {
    const links = [sgsn, await sgsn.openLink(), await sgsn.openLink()];
    sgsn.offer(links.map((link) => link.endpoint()));
    await sgsn.bringUp();
    await Promise.all(
      links.map((link) => link.expect("NS-ALIVE", { ...eventually(pcu), otherwise: `${link.name} is not tested` })),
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
  async ({ sgsn, pcu }) => {
    const listed = await sgsn.openLink();
    sgsn.offer([listed.endpoint()]);
    await sgsn.bringUp();
    await sgsn.expectSilence(IN_USE, {
      since: sgsn.received("SNS-SIZE").at(-1),
      ...eventually(pcu),
      otherwise: "the pre-configured endpoint is in use",
    });
    await listed.expectResponsive();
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
    checks: ["4.4.2-a"],
    dialects: ["sns"],
    needs: BSSGP,
  },
  async ({ sgsn, pcu }) => {
    const signalling = await sgsn.openLink();
    sgsn.offer([sgsn.endpoint(DATA_ONLY), signalling.endpoint(SIGNALLING_ONLY)]);
    signalling.withhold("NS-ALIVE");
    const since = await sgsn.expectStart();
    await sgsn.given("configure the PCU", () => sgsn.expect("SNS-CONFIG-ACK", { cause: undefined }));
    // Whether a path is usable before its first test is open, so the answer may also be lost.
    signalling.send("NS-UNITDATA");
    await sgsn.expectSilence(SIGNALLING_DATA, {
      since,
      ...briefly(pcu, pcu.timers.alive / 2),
      otherwise: `signalling went to ${sgsn.name}`,
    });
    signalling.answerNormally();
    signalling.send("NS-ALIVE-ACK");
    await sgsn.expectUp();
  },
);

test(
  "sns/bvc-reset-for-unknown-bvci",
  {
    title: "keeps BSSGP's objection to an unknown BVC off an endpoint without signalling weight",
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

async function loseEndpoint({ sgsn, pcu }: CaseContext, link: Link): Promise<void> {
  link.withhold("NS-ALIVE");
  sgsn.allow({ type: "NS-STATUS", cause: "ip-test-failed" });
  await sgsn.wait(pcu.timeToDie);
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
    await loseEndpoint(context, lost);
    await sgsn.expectSilence("SNS-SIZE", {
      since: last,
      within: 0,
      anyLink: true,
      otherwise: "the PCU started over though an endpoint was left",
    });
    await expectSignallingAt(context, other, lost);
  },
);

test(
  "sns/lost-endpoint-returns",
  { title: "uses a lost endpoint again once it answers", checks: ["7.4b-f"], dialects: ["sns"], needs: BSSGP },
  async (context) => {
    const { sgsn, pcu, skip, fail } = context;
    const data = await bringUpWithTwo(context, SIGNALLING_ONLY, DATA_ONLY);
    if (!(await data.receive("NS-UNITDATA", eventually(pcu)))) skip("the PCU sends no data for its cell by itself");
    sgsn.allow("SNS-SIZE");
    await loseEndpoint(context, data);
    data.answerNormally();
    if (!(await data.receive("NS-ALIVE", eventually(pcu))))
      skip("the PCU does not go on testing a lost endpoint, which it need not");
    await sgsn.given("reset the BVCs", () => sgsn.expectInService());
    if (!(await data.receive("NS-UNITDATA", eventually(pcu))))
      fail(`${data.name} answers again, but gets no data`, { expected: "NS-UNITDATA" });
  },
);

async function expectRestart(context: CaseContext, links: Link[]): Promise<void> {
  beginOutage(context, links);
  await expectStartingOver(context, "SNS-SIZE");
  await context.sgsn.expectUp();
}

test(
  "sns/all-endpoints-lost",
  { title: "starts over with SNS-SIZE when every endpoint is lost", checks: ["7.4b-g"] },
  async (context) => {
    await expectRestart(context, [context.sgsn, await bringUpWithTwo(context)]);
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
    await sgsn.given("get through a first outage", () => expectRestart(context, [sgsn]));
    await expectRestart(context, [sgsn]);
  },
);

test(
  "sns/restart-forgets-endpoints",
  { title: "forgets an added endpoint when it starts over", checks: ["6.2.4-a", "6.2.1-b"] },
  async (context) => {
    const { sgsn } = context;
    await sgsn.bringUp();
    const added = await addEndpoint(context);
    await sgsn.given("get the PCU to start over", () => expectRestart(context, [sgsn, added]));
    await expectUnused(context, [added]);
  },
);
