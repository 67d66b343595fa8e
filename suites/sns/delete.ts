import { endpointsOf, test, type CaseContext, type Link } from "../../src/index.js";
import { eventually } from "../steps.js";
import {
  addEndpoint,
  bringUpWith,
  bringUpWithTwo,
  change,
  changeAccepted,
  expectSignallingAt,
  expectUnused,
  secondHost,
} from "./steps.js";

test(
  "sns/delete-acknowledged",
  { title: "acknowledges SNS-DELETE, and sends nothing more to that endpoint", checks: ["6.2.7-a"] },
  async (context) => {
    const second = await bringUpWithTwo(context);
    await change(context.sgsn, "SNS-DELETE", [second.endpoint()]);
    await expectUnused(context, [second]);
  },
);

test(
  "sns/delete-with-other-weights",
  { title: "identifies an endpoint to delete by its address and port, whatever weights are given", checks: ["6.2.7-a"] },
  async (context) => {
    const second = await bringUpWithTwo(context);
    await change(context.sgsn, "SNS-DELETE", [second.endpoint({ signalling: 5, data: 7 })]);
    await expectUnused(context, [second]);
  },
);

test(
  "sns/delete-added-endpoint",
  { title: "deletes an endpoint that was added by SNS-ADD", checks: ["6.2.7-a"] },
  async (context) => {
    await context.sgsn.bringUp();
    const added = await addEndpoint(context);
    await change(context.sgsn, "SNS-DELETE", [added.endpoint()]);
    await expectUnused(context, [added]);
  },
);

test(
  "sns/delete-initial-endpoint",
  {
    title: "moves its signalling to an added endpoint when the first is deleted",
    checks: ["6.2.7-a", "6.2.6-a"],
    needs: ["bssgp"],
  },
  async (context) => {
    const { sgsn } = context;
    await sgsn.bringUp();
    const added = await addEndpoint(context);
    await change(added, "SNS-DELETE", [sgsn.endpoint()]);
    await expectSignallingAt(context, added, sgsn);
  },
);

test(
  "sns/delete-then-add-again",
  { title: "accepts SNS-ADD for a deleted endpoint", checks: ["6.2.6-a", "6.2.7-a"] },
  async (context) => {
    const { sgsn, pcu } = context;
    const second = await bringUpWithTwo(context);
    await changeAccepted(context, "SNS-DELETE", [second.endpoint()]);
    await change(sgsn, "SNS-ADD", [second.endpoint()]);
    await second.expect("NS-ALIVE", { ...eventually(pcu), otherwise: "the endpoint is not tested" });
  },
);

/** Brings the PCU up with three endpoints and deletes the second, so that the gap is in the middle of the PCU's list. */
async function deleteMiddleEndpoint(context: CaseContext): Promise<[deleted: Link, last: Link]> {
  const { sgsn } = context;
  const [middle, last] = [await sgsn.openLink(), await sgsn.openLink()];
  await bringUpWith(context, [sgsn, middle, last]);
  await changeAccepted(context, "SNS-DELETE", [middle.endpoint()]);
  return [middle, last];
}

test(
  "sns/delete-one-after-another",
  { title: "deletes an endpoint when the one listed before it has been deleted", checks: ["6.2.7-a"] },
  async (context) => {
    const [, last] = await deleteMiddleEndpoint(context);
    await change(context.sgsn, "SNS-DELETE", [last.endpoint()]);
  },
);

test(
  "sns/delete-middle-then-add-again",
  { title: "accepts SNS-ADD for a deleted endpoint that was not the last of its list", checks: ["6.2.6-a", "6.2.7-a"] },
  async (context) => {
    const [deleted] = await deleteMiddleEndpoint(context);
    await change(context.sgsn, "SNS-ADD", [deleted.endpoint()]);
  },
);

test("sns/delete-by-address", { title: "deletes every endpoint at an IP address", checks: ["6.2.7-b"] }, async (context) => {
  const { sgsn } = context;
  const host = secondHost(context);
  const there = [await sgsn.openLink({ host }), await sgsn.openLink({ host })];
  await bringUpWith(context, [sgsn, ...there]);
  await change(sgsn, "SNS-DELETE", { address: host });
  await expectUnused(context, there);
});

test(
  "sns/delete-unknown-endpoint",
  { title: "refuses to delete an endpoint that it does not have", checks: ["6.2.7.1-a"] },
  async ({ sgsn }) => {
    const unknown = await sgsn.openLink();
    await sgsn.bringUp();
    await change(sgsn, "SNS-DELETE", [unknown.endpoint()], "unknown-ip-endpoint");
    await sgsn.expectInService();
  },
);

test(
  "sns/delete-unknown-endpoint-listed",
  { title: "names the unknown endpoint in its refusal", checks: ["6.2.7.1-b"] },
  async ({ sgsn, fail, passed }) => {
    const unknown = await sgsn.openLink();
    await sgsn.bringUp();
    const offending = await sgsn.given(
      "get an SNS-DELETE refused",
      () => change(sgsn, "SNS-DELETE", [unknown.endpoint()], "unknown-ip-endpoint"),
      { blockedBy: "sns/delete-unknown-endpoint" },
    );
    const isNamed = endpointsOf(offending).some(({ port }) => port === unknown.address.port);
    if (!isNamed)
      fail("the refusal does not name the unknown endpoint", { expected: "SNS-ACK with that endpoint in its list", offending });
    passed("6.2.7.1-b", offending);
  },
);

test(
  "sns/delete-partly-unknown",
  { title: "deletes the known endpoint of a list that also has an unknown one", checks: ["6.2.7.1-a"] },
  async (context) => {
    const { sgsn } = context;
    const unknown = await sgsn.openLink();
    const second = await bringUpWithTwo(context);
    await change(sgsn, "SNS-DELETE", [unknown.endpoint(), second.endpoint()], "unknown-ip-endpoint");
    await expectUnused(context, [second]);
  },
);

test(
  "sns/delete-unknown-address",
  { title: "refuses to delete an IP address that it does not have, and echoes it", checks: ["6.2.7.1-c"] },
  async ({ sgsn, fail }) => {
    // These addresses are reserved for documentation, so no SGSN has them. Nothing is sent there.
    const address = sgsn.address.host.includes(":") ? "2001:db8::1" : "192.0.2.1";
    await sgsn.bringUp();
    const refusal = await change(sgsn, "SNS-DELETE", { address }, "unknown-ip-address");
    if (refusal.address !== address)
      fail("the refusal does not echo the IP address in SNS-ACK", { expected: `SNS-ACK with ${address}`, offending: refusal });
    await sgsn.expectInService();
  },
);
