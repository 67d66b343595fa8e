// Size and configuration.
import { endpointLists, endpointsOf, expect, test, type CaseContext, type Message } from "../../src/index.js";
import { briefly, eventually, expectRepeatsToEnd } from "../steps.js";
import { awaitOurTurn, DATA_ONLY, IN_USE, SIGNALLING_ONLY, tooManyEndpoints } from "./steps.js";

function pendingSize({ sgsn }: CaseContext): Promise<Message> {
  sgsn.withhold("SNS-SIZE");
  return sgsn.expectStart();
}

async function pendingConfig({ sgsn }: CaseContext): Promise<Message> {
  sgsn.withhold("SNS-CONFIG");
  await sgsn.expectStart();
  return sgsn.given("get the PCU to send SNS-CONFIG", () => sgsn.expect("SNS-CONFIG"));
}

/** Repeats are the PCU's choice. Those that it makes are timed. */
async function expectTimedRepeats({ sgsn, pcu, skip }: CaseContext, first: Message, until: "SNS-SIZE"[] = []): Promise<void> {
  const type = first.type as "SNS-SIZE" | "SNS-CONFIG";
  const sent = await sgsn.expectSeries(type, {
    first,
    every: pcu.timers.snsProv,
    stopAfter: Math.max(pcu.retries.sns, 2),
    until,
  });
  if (sent.length < 2) skip(`the PCU does not repeat ${type}, which it need not`);
}

test(
  "sns/size-first",
  { title: "begins with SNS-SIZE, its reset bit set", checks: ["6.2.4-a"], needs: ["restart"] },
  async ({ sgsn, pcu }) => {
    await sgsn.expect("SNS-SIZE", { reset: true, within: pcu.startTimeout });
  },
);

test(
  "sns/size-contents",
  { title: "states its NSEI, its endpoints and room for their NS-VCs in SNS-SIZE", checks: ["6.2.4-b"] },
  async ({ sgsn, pcu }) => {
    const { nsei, maxNsvcs, ip4Count = 0, ip6Count = 0 } = await sgsn.expectStart();
    expect(nsei, "NSEI in SNS-SIZE").to.equal(pcu.nsei);
    expect(
      sgsn.address.host.includes(":") ? ip6Count : ip4Count,
      "endpoints of the link's IP version in SNS-SIZE",
    ).to.be.at.least(1);
    expect(maxNsvcs, "maximum number of NS-VCs in SNS-SIZE").to.be.at.least(1);
  },
);

test(
  "sns/size-retry-interval",
  { title: "repeats an unanswered SNS-SIZE, one Tsns-prov apart", checks: ["6.2.4-a", "6.2.4.1-a"] },
  async (context) => {
    await expectTimedRepeats(context, await pendingSize(context));
  },
);

test("sns/size-unanswered", { title: "does not go on while SNS-SIZE is unanswered", checks: ["6.2.4-c"] }, async (context) => {
  const { sgsn, pcu } = context;
  const since = await pendingSize(context);
  await sgsn.expectSilence(["SNS-CONFIG", ...IN_USE], { since, within: (pcu.retries.sns + 2) * pcu.timers.snsProv });
});

for (const [name, cause] of [
  ["nsvcs", "invalid-nsvc-count"],
  ["endpoints", "invalid-ip4-count"],
] as const) {
  test(
    `sns/size-refused-for-${name}`,
    {
      title: `does not go on when SNS-SIZE is refused for its number of ${name === "nsvcs" ? "NS-VCs" : name}`,
      checks: ["6.2.4-c"],
    },
    async ({ sgsn, pcu }) => {
      sgsn.replace("SNS-SIZE", () => sgsn.send("SNS-SIZE-ACK", { cause }));
      await sgsn.expectStart();
      await sgsn.expectSilence(["SNS-CONFIG", ...IN_USE], { within: 2 * pcu.timers.snsProv });
    },
  );
}

test(
  "sns/size-late-ack",
  { title: "goes on with SNS-CONFIG when SNS-SIZE is acknowledged late", checks: ["6.2.4-c", "6.2.5-a"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await pendingSize(context);
    await sgsn.wait(pcu.timers.snsProv / 2);
    sgsn.send("SNS-SIZE-ACK");
    await sgsn.expect("SNS-CONFIG", { nsei: pcu.nsei });
  },
);

test(
  "sns/acks-stop-repeats",
  { title: "sends no more SNS-SIZE or SNS-CONFIG once they are acknowledged", checks: ["6.2.5-a", "6.2.4-a"] },
  async ({ sgsn, pcu }) => {
    await sgsn.expectStart();
    const since = await sgsn.given("get the PCU's configuration", () => sgsn.expect("SNS-CONFIG", { end: true }));
    await sgsn.expectSilence(["SNS-SIZE", "SNS-CONFIG"], { since, within: (pcu.retries.sns + 2) * pcu.timers.snsProv });
    await sgsn.expectResponsive();
  },
);

test(
  "sns/config-ends-with-flag",
  { title: "ends its configuration with the End Flag", checks: ["6.2.5-a"] },
  async ({ sgsn, pcu }) => {
    await sgsn.expectStart();
    await sgsn.expect("SNS-CONFIG", { nsei: pcu.nsei, end: true, within: 4 * pcu.responseTimeout });
  },
);

test(
  "sns/config-contents",
  { title: "lists no more endpoints than it announced, with weights above 0", checks: ["6.2.5-b"] },
  async ({ sgsn }) => {
    const size = await sgsn.expectStart();
    await sgsn.given("get the PCU's configuration", () => sgsn.expect("SNS-CONFIG", { end: true }));
    const endpoints = sgsn.received("SNS-CONFIG", { since: size }).flatMap(endpointsOf);
    expect(endpoints.length, "endpoints in SNS-CONFIG").to.be.within(1, (size.ip4Count ?? 0) + (size.ip6Count ?? 0));
    for (const kind of ["signalling", "data"] as const) {
      expect(
        endpoints.reduce((sum, endpoint) => sum + endpoint[kind], 0),
        `sum of the ${kind} weights`,
      ).to.be.above(0);
    }
  },
);

test(
  "sns/config-retry-interval",
  { title: "repeats an unanswered SNS-CONFIG, one Tsns-prov apart", checks: ["6.2.5-a", "6.2.5.1-a"] },
  async (context) => {
    await expectTimedRepeats(context, await pendingConfig(context), ["SNS-SIZE"]);
  },
);

test("sns/config-retry-limit", { title: "gives SNS-CONFIG up after its retries", checks: ["6.2.5.1-a"] }, async (context) => {
  const { pcu } = context;
  const first = await pendingConfig(context);
  await expectRepeatsToEnd(context, "SNS-CONFIG", {
    first,
    every: pcu.timers.snsProv,
    retries: pcu.retries.sns,
    until: ["SNS-SIZE"],
  });
});

test(
  "sns/config-refused",
  { title: "uses no endpoint when its SNS-CONFIG is refused", checks: ["6.2.5-d"] },
  async ({ sgsn, pcu }) => {
    sgsn.replace("SNS-CONFIG", () => sgsn.send("SNS-CONFIG-ACK", { cause: "invalid-weights" }));
    await sgsn.expectStart();
    await sgsn.given("get the PCU to send SNS-CONFIG", () => sgsn.expect("SNS-CONFIG"));
    sgsn.allow("SNS-CONFIG-ACK", "NS-STATUS", "SNS-SIZE", "SNS-CONFIG");
    sgsn.send("SNS-CONFIG", endpointLists([sgsn.endpoint()]));
    await sgsn.expectSilence(IN_USE, { within: 2 * pcu.timers.snsProv });
  },
);

test(
  "sns/nothing-before-configured",
  { title: "neither tests nor uses an endpoint before the SGSN's configuration", checks: ["6.2.5-d"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await awaitOurTurn(context);
    await sgsn.expectSilence(IN_USE, { since: sgsn.received("SNS-SIZE").at(-1), within: pcu.timers.snsProv / 2 });
    sgsn.send("SNS-CONFIG", endpointLists([sgsn.endpoint()]));
    await sgsn.given("see that the PCU still runs", () => sgsn.expect("SNS-CONFIG-ACK"));
  },
);

test(
  "sns/config-acknowledged",
  { title: "acknowledges the SGSN's SNS-CONFIG, and tests its endpoint", checks: ["6.2.5-c", "7.4b-a"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await awaitOurTurn(context);
    sgsn.send("SNS-CONFIG", endpointLists([sgsn.endpoint()]));
    await sgsn.expect("SNS-CONFIG-ACK", { nsei: pcu.nsei, cause: undefined });
    await sgsn.expect("NS-ALIVE", { ...eventually(pcu), rule: "7.4b-a" });
  },
);

test(
  "sns/config-in-parts",
  { title: "gathers a configuration that comes in two parts", checks: ["6.2.5-c"] },
  async (context) => {
    const { sgsn, pcu } = context;
    const second = await sgsn.openLink();
    await awaitOurTurn(context);
    // Neither part has both weights, so only their sum is valid.
    const since = sgsn.send("SNS-CONFIG", { end: false, ...endpointLists([second.endpoint(DATA_ONLY)]) });
    await sgsn.expect("SNS-CONFIG-ACK", { cause: undefined });
    sgsn.send("SNS-CONFIG", endpointLists([sgsn.endpoint(SIGNALLING_ONLY)]));
    await sgsn.expect("SNS-CONFIG-ACK", { cause: undefined });
    await Promise.all(
      [sgsn, second].map((link) =>
        link.expect("NS-ALIVE", { since, ...eventually(pcu), otherwise: `${link.name} was not taken in` }),
      ),
    );
  },
);

test(
  "sns/nothing-before-end-flag",
  { title: "uses no endpoint until the SGSN's last SNS-CONFIG", checks: ["6.2.5-d", "6.2.5-c"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await awaitOurTurn(context);
    const since = sgsn.send("SNS-CONFIG", { end: false, ...endpointLists([sgsn.endpoint()]) });
    await sgsn.given("get the first part acknowledged", () => sgsn.expect("SNS-CONFIG-ACK", { cause: undefined }));
    await sgsn.expectSilence(IN_USE, { since, ...briefly(pcu, pcu.timers.snsProv / 2) });
    sgsn.send("SNS-CONFIG", endpointLists([(await sgsn.openLink()).endpoint()]));
    await sgsn.given("see that the PCU still runs", () => sgsn.expect("SNS-CONFIG-ACK"));
  },
);

test(
  "sns/config-repeated",
  { title: "acknowledges the last SNS-CONFIG again when it is repeated", checks: ["6.2.5-c"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await awaitOurTurn(context);
    const last = sgsn.build("SNS-CONFIG", endpointLists([sgsn.endpoint()]));
    sgsn.send(last);
    await sgsn.given("get the configuration acknowledged", () => sgsn.expect("SNS-CONFIG-ACK", { cause: undefined }));
    sgsn.answerNormally();
    sgsn.allow("SNS-SIZE");
    sgsn.send(last);
    await sgsn.expect("SNS-CONFIG-ACK", {
      nsei: pcu.nsei,
      otherwise: "an SGSN that missed the acknowledgement would never get one",
    });
    await sgsn.expectUp();
  },
);

// A PCU that has refused a configuration may never ask again, so these need one that can be restarted.
for (const [kind, weights] of [
  ["signalling", DATA_ONLY],
  ["data", SIGNALLING_ONLY],
] as const) {
  test(
    `sns/config-without-${kind}-weight`,
    { title: `refuses a configuration that has no ${kind} weight`, checks: ["6.2.5.1-b"], needs: ["restart"] },
    async (context) => {
      const { sgsn, pcu } = context;
      await awaitOurTurn(context);
      const since = sgsn.send("SNS-CONFIG", endpointLists([sgsn.endpoint(weights)]));
      await sgsn.expect("SNS-CONFIG-ACK", { cause: "invalid-weights" });
      await sgsn.expectSilence(IN_USE, { since, within: pcu.timers.snsProv, otherwise: "the refused endpoint is in use" });
    },
  );
}

test(
  "sns/config-too-large",
  { title: "refuses a configuration with more NS-VCs than it announced", checks: ["6.2.5.1-c"], needs: ["restart"] },
  async (context) => {
    const { sgsn } = context;
    await awaitOurTurn(context);
    sgsn.send("SNS-CONFIG", endpointLists([sgsn.endpoint(), ...(await tooManyEndpoints(context))]));
    await sgsn.expect("SNS-CONFIG-ACK", { cause: ["invalid-nsvc-count", "invalid-ip4-count", "invalid-ip6-count"] });
  },
);
