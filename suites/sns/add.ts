import { endpointLists, endpointsOf, test, type Message } from "../../src/index.js";
import { eventually } from "../steps.js";
import {
  addEndpoint,
  bringUpWithTwo,
  change,
  changeAccepted,
  DATA_ONLY,
  expectUnused,
  seeAnswering,
  SIGNALLING_DATA,
  tooManyEndpoints,
  type Change,
} from "./steps.js";

test(
  "sns/add-acknowledged",
  { title: "acknowledges SNS-ADD, and tests the new endpoint", checks: ["6.2.6-a"] },
  async ({ sgsn, pcu }) => {
    const added = await sgsn.openLink();
    await sgsn.bringUp();
    await change(sgsn, "SNS-ADD", [added.endpoint()]);
    await added.expect("NS-ALIVE", { ...eventually(pcu), otherwise: "the new endpoint is not tested" });
    await added.expectInService();
  },
);

test("sns/add-several", { title: "adds every endpoint of one SNS-ADD", checks: ["6.2.6-a"] }, async ({ sgsn, pcu }) => {
  const added = [await sgsn.openLink(), await sgsn.openLink()];
  await sgsn.bringUp();
  await change(
    sgsn,
    "SNS-ADD",
    added.map((link) => link.endpoint()),
  );
  await Promise.all(
    added.map((link) => link.expect("NS-ALIVE", { ...eventually(pcu), otherwise: `${link.name} is not tested` })),
  );
});

test(
  "sns/add-keeps-weights",
  { title: "sends no signalling to an endpoint that was added for data only", checks: ["6.2.6-a", "4.4.2-a"], needs: ["bssgp"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await sgsn.bringUp();
    await seeAnswering(context);
    const added = await addEndpoint(context, DATA_ONLY);
    // Once the first endpoint stops answering, a PCU that ignored the weights would send its signalling to the new one.
    sgsn.withhold("NS-ALIVE");
    sgsn.withhold("SNS-SIZE");
    sgsn.allow("NS-STATUS");
    const since = sgsn.send("NS-UNITDATA");
    await sgsn.wait(pcu.timeToDie);
    added.send("NS-UNITDATA");
    await added.expectSilence(SIGNALLING_DATA, { since, rule: "4.4.2-a", otherwise: `signalling went to ${added.name}` });
    if (sgsn.received("SNS-SIZE", { since }).length > 0) return;
    // It may have dropped the configuration, and pause before it starts over.
    added.send("NS-ALIVE");
    const within = pcu.reconnectTimeout;
    await added.expectOneOf(["NS-ALIVE-ACK", "SNS-SIZE"], { within, anyLink: true, otherwise: "the PCU does not answer" });
  },
);

test("sns/ack-echoes-transaction", { title: "echoes any Transaction ID", checks: ["6.2.6-a"] }, async ({ sgsn }) => {
  await sgsn.bringUp();
  for (const transaction of [0, 0x81, 255]) {
    sgsn.send("SNS-ADD", { transaction, ...endpointLists([(await sgsn.openLink()).endpoint()]) });
    await sgsn.expect("SNS-ACK", { transaction, cause: undefined });
  }
});

test("sns/ack-goes-to-source", { title: "sends SNS-ACK to the endpoint that asked", checks: ["6.2.6-a"] }, async (context) => {
  const { sgsn } = context;
  const second = await bringUpWithTwo(context);
  for (const asking of [second, sgsn]) {
    const { transaction } = asking.send("SNS-ADD", endpointLists([(await sgsn.openLink()).endpoint()]));
    await asking.expect("SNS-ACK", { transaction, cause: undefined });
  }
});

test(
  "sns/ack-without-list",
  { title: "lists no endpoint in an SNS-ACK that accepts a change", checks: ["6.2.6-a", "6.2.7-a", "6.2.8-a"] },
  async (context) => {
    const { sgsn, warn } = context;
    const added = await sgsn.openLink();
    const second = await bringUpWithTwo(context);
    const listing: { type: string; rule: string; offending: Message }[] = [];
    for (const [type, rule, endpoint] of [
      ["SNS-CHANGEWEIGHT", "6.2.8-a", sgsn.endpoint({ data: 2 })],
      ["SNS-ADD", "6.2.6-a", added.endpoint()],
      ["SNS-DELETE", "6.2.7-a", second.endpoint()],
    ] as const) {
      const offending = await changeAccepted(context, type, [endpoint]);
      if (endpointsOf(offending).length > 0) listing.push({ type, rule, offending });
    }
    const [first] = listing;
    if (!first) return;
    const types = listing.map(({ type }) => type).join(", ");
    const evidence = { ...first, expected: "SNS-ACK without a list" };
    warn(`the SNS-ACK that accepts ${types} lists endpoints, which is how a refusal names the unknown ones`, evidence);
  },
);

test(
  "sns/add-duplicate-refused",
  { title: "refuses to add an endpoint that it already has, with one SNS-ACK", checks: ["6.2.6.1-c"] },
  async ({ sgsn }) => {
    await sgsn.bringUp();
    await change(sgsn, "SNS-ADD", [sgsn.endpoint()], "protocol-error");
    await sgsn.expectSilence("SNS-ACK", { otherwise: "SNS-ADD was answered twice" });
    await sgsn.expectInService();
  },
);

// A second answer to a refused change has a case of its own, so that a known failure there does not hide this one.
test(
  "sns/add-twice-delete-twice",
  { title: "holds an endpoint only once, however often it is added", checks: ["6.2.6.1-c"] },
  async (context) => {
    const { sgsn, fail, passed } = context;
    await sgsn.bringUp();
    const added = await addEndpoint(context);
    sgsn.allow("SNS-ACK");
    const ask = (type: Change): Promise<Message> => {
      const { transaction } = sgsn.send(type, endpointLists([added.endpoint()]));
      return sgsn.expect("SNS-ACK", { transaction, anyLink: true });
    };
    const offending = await ask("SNS-ADD");
    if (offending.cause !== undefined) return passed("6.2.6.1-c", offending);
    await changeAccepted(context, "SNS-DELETE", [added.endpoint()]);
    const again = await sgsn.given("get a second SNS-DELETE answered", () => ask("SNS-DELETE"), {
      blockedBy: "sns/delete-unknown-endpoint",
    });
    const isHeldTwice = again.cause === undefined;
    fail(`an endpoint was added twice${isHeldTwice ? ", and could then be deleted twice" : ""}`, {
      expected: "SNS-ACK cause=protocol-error",
      offending,
    });
  },
);

test(
  "sns/add-refused-adds-nothing",
  { title: "adds none of the endpoints of an SNS-ADD that it refuses", checks: ["6.2.6.1-d"] },
  async (context) => {
    const { sgsn } = context;
    const fresh = await sgsn.openLink();
    await sgsn.bringUp();
    sgsn.allow("SNS-ACK");
    for (const [list, blockedBy] of [
      [[sgsn.endpoint()], "sns/add-duplicate-refused"],
      [[fresh.endpoint(), sgsn.endpoint()], "sns/add-several"],
    ] as const)
      await sgsn.given("get an SNS-ADD refused", () => change(sgsn, "SNS-ADD", [...list], "protocol-error"), { blockedBy });
    await expectUnused(context, [fresh]);
  },
);

test("sns/add-too-many", { title: "refuses to add more NS-VCs than it announced", checks: ["6.2.6.1-a"] }, async (context) => {
  const { sgsn } = context;
  await sgsn.expectStart();
  await sgsn.bringUp();
  await change(sgsn, "SNS-ADD", await tooManyEndpoints(context), [
    "invalid-nsvc-count",
    "invalid-ip4-count",
    "invalid-ip6-count",
  ]);
});

test(
  "sns/add-other-ip-version",
  { title: "refuses to add an endpoint of an IP version that it does not have", checks: ["6.2.6.1-b"] },
  async ({ sgsn, skip, fail, warn }) => {
    const isIpv6 = sgsn.address.host.includes(":");
    const size = await sgsn.expectStart();
    if (isIpv6 ? size.ip4Count : size.ip6Count) skip("the PCU has endpoints of both IP versions");
    const other = await sgsn
      .openLink({ host: isIpv6 ? "127.0.0.1" : "::1" })
      .catch(() => skip("this machine has loopback for one IP version only"));
    await sgsn.bringUp();
    const { transaction } = sgsn.send("SNS-ADD", endpointLists([other.endpoint()]));
    const offending = await sgsn.expect("SNS-ACK", { transaction });
    const cause = isIpv6 ? "invalid-ip4-count" : "invalid-ip6-count";
    const evidence = { expected: `SNS-ACK cause=${cause}`, offending };
    if (offending.cause === undefined) fail("the endpoint was accepted", evidence);
    // The rule is confirmed for too many endpoints. Applying it to an unsupported IP version is our interpretation.
    if (offending.cause !== cause) warn(`the endpoint was refused as ${offending.cause}`, evidence);
    await sgsn.expectInService();
  },
);
