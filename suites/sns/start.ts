// The size and configuration procedures of IP-SNS.
import { endpointLists, endpointsOf, expect, test } from "../../src/index.js";
import { withinTimer, eventually } from "../steps.js";
import {
  awaitPcuConfig,
  configAccepted,
  DATA_ONLY,
  firstConfig,
  IN_USE,
  lastConfig,
  pendingSize,
  seeAnswering,
  SIGNALLING_ONLY,
  tooManyEndpoints,
} from "./steps.js";

test(
  "sns/size-first",
  { title: "begins with SNS-SIZE, its reset bit set", checks: ["6.2.4-a"], needs: ["restart"] },
  async ({ sgsn, pcu }) => {
    await sgsn.expect("SNS-SIZE", { reset: true, within: pcu.startTimeout, settings: ["startTimeout"] });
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

test("sns/size-unanswered", { title: "does not go on while SNS-SIZE is unanswered", checks: ["6.2.4-c"] }, async (context) => {
  const { sgsn, pcu } = context;
  const since = await pendingSize(context);
  await sgsn.expectSilence(["SNS-CONFIG", ...IN_USE], { since, within: 2 * (pcu.retries.sns + 2) * pcu.timers.snsProv });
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
  async (context) => {
    const { sgsn, pcu } = context;
    await sgsn.expectStart();
    const since = await lastConfig(context);
    await sgsn.expectSilence(["SNS-SIZE", "SNS-CONFIG"], { since, within: (pcu.retries.sns + 2) * pcu.timers.snsProv });
    await seeAnswering(context);
  },
);

test(
  "sns/config-ends-with-flag",
  { title: "ends its configuration with the End Flag", checks: ["6.2.5-a"] },
  async ({ sgsn, pcu }) => {
    await sgsn.expectStart();
    await sgsn.expect("SNS-CONFIG", {
      nsei: pcu.nsei,
      end: true,
      within: 4 * pcu.responseTimeout,
      settings: ["responseTimeout"],
    });
  },
);

test(
  "sns/config-contents",
  { title: "lists no more endpoints than it announced, with total weights above 0", checks: ["6.2.5-b"] },
  async (context) => {
    const { sgsn, note } = context;
    const size = await sgsn.expectStart();
    await lastConfig(context);
    const endpoints = sgsn.received("SNS-CONFIG", { since: size }).flatMap(endpointsOf);
    const announced = (size.ip4Count ?? 0) + (size.ip6Count ?? 0);
    expect(endpoints.length, "endpoints in SNS-CONFIG").to.be.within(1, announced);
    if (endpoints.length < announced)
      note(
        `SNS-SIZE announces ${announced} endpoints, but SNS-CONFIG lists ${endpoints.length}: an SGSN keeps room for the rest, or refuses the size`,
      );
    for (const kind of ["signalling", "data"] as const) {
      expect(
        endpoints.reduce((sum, endpoint) => sum + endpoint[kind], 0),
        `sum of the ${kind} weights`,
      ).to.be.above(0);
    }
  },
);

test("sns/config-refused", { title: "uses no endpoint when its SNS-CONFIG is refused", checks: ["6.2.5-d"] }, async (context) => {
  const { sgsn, pcu } = context;
  sgsn.replace("SNS-CONFIG", () => sgsn.send("SNS-CONFIG-ACK", { cause: "invalid-weights" }));
  await sgsn.expectStart();
  await firstConfig(context);
  sgsn.allow("SNS-CONFIG-ACK", "NS-STATUS", "SNS-SIZE", "SNS-CONFIG");
  sgsn.send("SNS-CONFIG", endpointLists([sgsn.endpoint()]));
  await sgsn.expectSilence(IN_USE, { within: 2 * pcu.timers.snsProv });
});

test(
  "sns/nothing-before-configured",
  { title: "neither tests nor uses an endpoint before the SGSN's configuration", checks: ["6.2.5-d"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await awaitPcuConfig(context);
    await sgsn.expectSilence(IN_USE, { since: sgsn.received("SNS-SIZE").at(-1), within: pcu.timers.snsProv / 2 });
    sgsn.send("SNS-CONFIG", endpointLists([sgsn.endpoint()]));
    await sgsn.given("see that the PCU still runs", () => sgsn.expect("SNS-CONFIG-ACK"), {
      blockedBy: "sns/config-acknowledged",
    });
  },
);

test(
  "sns/config-acknowledged",
  { title: "acknowledges the SGSN's SNS-CONFIG, and tests its endpoint", checks: ["6.2.5-c", "7.4b-a"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await awaitPcuConfig(context);
    sgsn.send("SNS-CONFIG", endpointLists([sgsn.endpoint()]));
    await sgsn.expect("SNS-CONFIG-ACK", { nsei: pcu.nsei, cause: undefined });
    await sgsn.expect("NS-ALIVE", { ...eventually(pcu), rule: "7.4b-a" });
  },
);

test(
  "sns/config-in-parts",
  { title: "accepts a configuration that comes in two parts", checks: ["6.2.5-c"] },
  async (context) => {
    const { sgsn, pcu } = context;
    const second = await sgsn.openLink();
    await awaitPcuConfig(context);
    // Neither part has both weights, so only their sum is valid.
    const since = sgsn.send("SNS-CONFIG", { end: false, ...endpointLists([second.endpoint(DATA_ONLY)]) });
    await sgsn.expect("SNS-CONFIG-ACK", { cause: undefined });
    sgsn.send("SNS-CONFIG", endpointLists([sgsn.endpoint(SIGNALLING_ONLY)]));
    await sgsn.expect("SNS-CONFIG-ACK", { cause: undefined });
    const links = [sgsn, second];
    const tests = await Promise.all(links.map((link) => link.receive("NS-ALIVE", { since, ...eventually(pcu) })));
    const untested = links.find((_link, index) => !tests[index]);
    if (!untested) return;
    const isAnswering = async (): Promise<boolean> => {
      sgsn.send("NS-ALIVE");
      return (await sgsn.receive("NS-ALIVE-ACK")) !== undefined;
    };
    if (tests.every((found) => !found) && (await isAnswering()))
      context.blocked("sns/config-acknowledged", "the PCU answers an endpoint, but tests none");
    context.fail(`${untested.name} was not taken in: it is not tested`, { expected: "NS-ALIVE", missing: "NS-ALIVE" });
  },
);

test(
  "sns/nothing-before-end-flag",
  { title: "uses no endpoint until the SGSN's last SNS-CONFIG", checks: ["6.2.5-d", "6.2.5-c"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await awaitPcuConfig(context);
    const since = sgsn.send("SNS-CONFIG", { end: false, ...endpointLists([sgsn.endpoint()]) });
    await configAccepted(context, "get the first part acknowledged", "sns/config-in-parts");
    await sgsn.expectSilence(IN_USE, { since, ...withinTimer(pcu, pcu.timers.snsProv / 2) });
    sgsn.send("SNS-CONFIG", endpointLists([(await sgsn.openLink()).endpoint()]));
    await sgsn.given("see that the PCU still runs", () => sgsn.expect("SNS-CONFIG-ACK"), {
      blockedBy: "sns/config-acknowledged",
    });
  },
);

test(
  "sns/config-repeated",
  { title: "acknowledges the last SNS-CONFIG again when it is repeated", checks: ["6.2.5-c"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await awaitPcuConfig(context);
    const last = sgsn.build("SNS-CONFIG", endpointLists([sgsn.endpoint()]));
    sgsn.send(last);
    await configAccepted(context, "get the configuration acknowledged");
    sgsn.answerNormally();
    await sgsn.bringUp();
    sgsn.allow("SNS-SIZE");
    sgsn.send(last);
    // No known source requires an answer, so this is only a warning.
    if (!(await sgsn.receive({ type: "SNS-CONFIG-ACK", nsei: pcu.nsei })))
      context.warn("the repeat was not answered, so an SGSN that missed the acknowledgement would never get one", {
        expected: "SNS-CONFIG-ACK",
        missing: "SNS-CONFIG-ACK",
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
      await awaitPcuConfig(context);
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
    await awaitPcuConfig(context);
    sgsn.send("SNS-CONFIG", endpointLists([sgsn.endpoint(), ...(await tooManyEndpoints(context))]));
    await sgsn.expect("SNS-CONFIG-ACK", { cause: ["invalid-nsvc-count", "invalid-ip4-count", "invalid-ip6-count"] });
  },
);
