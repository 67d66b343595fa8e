// Steps that several files of IP-SNS cases share.
import {
  endpointLists,
  tlliOf,
  type CaseContext,
  type Cause,
  type Endpoint,
  type Link,
  type Message,
  type Pattern,
} from "../../src/index.js";
import { eventually, expectAlive, IN_FLIGHT } from "../steps.js";

export type Weights = Parameters<Link["endpoint"]>[0];
export type Change = "SNS-ADD" | "SNS-DELETE" | "SNS-CHANGEWEIGHT";

export const SIGNALLING_ONLY = { signalling: 1, data: 0 };
export const DATA_ONLY = { signalling: 0, data: 1 };
export const IN_USE = ["NS-ALIVE", "NS-UNITDATA"] as const;
export const SIGNALLING_DATA: Pattern = { type: "NS-UNITDATA", bvci: 0 };

/** The most UDP ports that a case opens in order to exceed what a PCU can hold. */
const MAX_ENDPOINTS = 64;

/** Leaves the PCU's first SNS-SIZE, and its repeats, unanswered. */
export function pendingSize({ sgsn }: CaseContext): Promise<Message> {
  sgsn.withhold("SNS-SIZE");
  return sgsn.expectStart();
}

export function firstConfig({ sgsn }: CaseContext, since?: Message): Promise<Message> {
  const isLate = sgsn.received("SNS-SIZE").length > 1;
  return sgsn.given("get the PCU to send SNS-CONFIG", () => sgsn.expect("SNS-CONFIG", { since }), {
    blockedBy: isLate ? "sns/size-late-ack" : "sns/config-ends-with-flag",
  });
}

export function lastConfig({ sgsn, pcu }: CaseContext): Promise<Message> {
  const last = (): Promise<Message> =>
    sgsn.expect("SNS-CONFIG", { end: true, within: 4 * pcu.responseTimeout, settings: ["responseTimeout"] });
  return sgsn.given("get the PCU's configuration", last, { blockedBy: "sns/config-ends-with-flag" });
}

export async function pendingConfig(context: CaseContext): Promise<Message> {
  context.sgsn.withhold("SNS-CONFIG");
  await context.sgsn.expectStart();
  return firstConfig(context);
}

/** Has the operator change a weight, and leaves the PCU's SNS-CHANGEWEIGHT unanswered. */
export async function pendingOwnChange({ sgsn, pcu }: CaseContext): Promise<Message> {
  await sgsn.bringUp();
  sgsn.withhold("SNS-CHANGEWEIGHT");
  sgsn.allow("SNS-SIZE");
  await pcu.operate("changeWeight");
  return sgsn.given("get the PCU to send SNS-CHANGEWEIGHT", () => sgsn.expect("SNS-CHANGEWEIGHT"), {
    blockedBy: "sns/own-change-weight",
  });
}

/** Acknowledges the PCU's configuration, and leaves the SGSN's own to the script. */
export async function awaitPcuConfig(context: CaseContext): Promise<Message> {
  const { sgsn } = context;
  sgsn.replace("SNS-CONFIG", () => sgsn.send("SNS-CONFIG-ACK"));
  await sgsn.expectStart();
  return lastConfig(context);
}

export function configAccepted({ sgsn }: CaseContext, goal: string, blockedBy = "sns/config-acknowledged"): Promise<Message> {
  return sgsn.given(goal, () => sgsn.expect("SNS-CONFIG-ACK", { cause: undefined }), { blockedBy });
}

/** The case that fails a PCU which does not use every endpoint of the SGSN's list. */
export const CASE_FOR_WHOLE_LIST = "sns/every-endpoint-tested";

/** Brings the PCU up with these endpoints, and waits until it has tested each of them. */
export async function bringUpWith({ sgsn, pcu, blocked }: CaseContext, links: Link[], weights: Weights[] = []): Promise<void> {
  sgsn.offer(links.map((link, index) => link.endpoint(weights[index])));
  await sgsn.bringUp().catch((error: unknown) => {
    const cause = sgsn.received("SNS-CONFIG-ACK").at(-1)?.cause;
    if (cause !== undefined) blocked(CASE_FOR_WHOLE_LIST, `the PCU refused a list of ${links.length} endpoints as ${cause}`);
    throw error;
  });
  const since = sgsn.received("SNS-SIZE").at(-1);
  const tests = (): Promise<Message[]> =>
    Promise.all(links.map((link) => link.expect("NS-ALIVE", { since, ...eventually(pcu) })));
  await sgsn.given("see every endpoint tested", tests, { blockedBy: CASE_FOR_WHOLE_LIST });
}

/** The same with two endpoints. Returns the second. */
export async function bringUpWithTwo(context: CaseContext, first?: Weights, second?: Weights): Promise<Link> {
  const link = await context.sgsn.openLink();
  await bringUpWith(context, [context.sgsn, link], [first, second]);
  return link;
}

/** Confirms, as a precondition, that NS-ALIVE is answered. That shows that the PCU is still running. */
export function seeAnswering({ sgsn }: CaseContext, link: Link = sgsn): Promise<void> {
  return sgsn.given("get NS-ALIVE answered", () => link.expectResponsive(), { blockedBy: "alive/answered" });
}

/**
 * Sends a change and returns the SNS-ACK, which must have this cause, or no cause if none is given.
 * It may come on any link, because the PCU may avoid an endpoint that has just lost its signalling weight.
 * sns/ack-goes-to-source checks where it is sent.
 */
export async function change(
  from: Link,
  type: Change,
  subject: Endpoint[] | { address: string },
  cause?: Cause | Cause[],
): Promise<Message> {
  const since = from.send(type, Array.isArray(subject) ? endpointLists(subject) : subject);
  const { nsei, transaction } = since;
  const ack = await from.expect("SNS-ACK", { nsei, transaction, cause, anyLink: true });
  // A PCU that sends both an acceptance and a refusal must not pass.
  if (!cause)
    await from.expectSilence(
      { type: "SNS-ACK", transaction },
      { since, within: 0, anyLink: true, otherwise: `${type} was answered twice` },
    );
  return ack;
}

const CASE_FOR_CHANGE: Record<Change, string> = {
  "SNS-ADD": "sns/add-acknowledged",
  "SNS-DELETE": "sns/delete-acknowledged",
  "SNS-CHANGEWEIGHT": "sns/change-weight-acknowledged",
};

/** Makes a valid change as a precondition of a case. */
export function changeAccepted({ sgsn }: CaseContext, type: Change, list: Endpoint[], from: Link = sgsn): Promise<Message> {
  return sgsn.given(`get an ${type} accepted`, () => change(from, type, list), { blockedBy: CASE_FOR_CHANGE[type] });
}

/** Adds an endpoint as a precondition of a case, and waits until the PCU has tested it. */
export async function addEndpoint(context: CaseContext, weights?: Weights, from?: Link): Promise<Link> {
  const { sgsn, pcu } = context;
  const link = await sgsn.openLink();
  await changeAccepted(context, "SNS-ADD", [link.endpoint(weights)], from);
  await sgsn.given("see the new endpoint tested", () => link.expect("NS-ALIVE", eventually(pcu)), {
    blockedBy: CASE_FOR_CHANGE["SNS-ADD"],
  });
  return link;
}

/** The PCU must send neither NS-ALIVE nor data to these endpoints for a whole Tns-test, while data flows. */
export async function expectUnused(context: CaseContext, links: Link[]): Promise<void> {
  const { sgsn, pcu } = context;
  // A PCU that starts over must not be given them again.
  sgsn.offer([sgsn.endpoint()]);
  await sgsn.wait(IN_FLIGHT);
  sgsn.send("NS-UNITDATA");
  await Promise.all(links.map((link) => link.expectSilence(IN_USE, { ...eventually(pcu), otherwise: `${link.name} is in use` })));
  await expectAlive(context);
}

/** The answer to data on BVCI 0 must come to `wanted`, and nothing on that BVCI to `unwanted`. */
export async function expectSignallingAt({ sgsn }: CaseContext, wanted: Link, unwanted: Link): Promise<void> {
  await sgsn.wait(IN_FLIGHT);
  const since = wanted.send("NS-UNITDATA");
  await unwanted.expectSilence(SIGNALLING_DATA, { otherwise: `signalling went to ${unwanted.name}` });
  await wanted.expect("NS-UNITDATA", { since, bssgp: "BVC-RESET-ACK", otherwise: `signalling did not come to ${wanted.name}` });
}

export function resetBvcs({ sgsn }: CaseContext, link: Link = sgsn): Promise<void> {
  return sgsn.given("reset the BVCs", () => link.expectInService(), { blockedBy: "unitdata/both-directions" });
}

/** Confirms, as a precondition, that the PCU follows the signalling weights. Its signalling then shows which weights it holds. */
export function seeSignallingAt(context: CaseContext, wanted: Link, unwanted: Link): Promise<void> {
  const blockedBy = "sns/signalling-avoids-weight-0";
  return context.sgsn.given("see signalling follow the weights", () => expectSignallingAt(context, wanted, unwanted), {
    blockedBy,
  });
}

/** The same for the data weights. */
export function seeCellDataAvoid(context: CaseContext, unwanted: Link): Promise<void> {
  const blockedBy = "sns/data-avoids-weight-0";
  return context.sgsn.given("see a cell's data follow the weights", () => expectCellDataAvoids(context, unwanted), { blockedBy });
}

/** Resets the BVCs, so that the cell's traffic is a new flow. That must not go to `unwanted`. */
export async function expectCellDataAvoids(context: CaseContext, unwanted: Link, signalling: Link = context.sgsn): Promise<void> {
  const { sgsn, pcu, fail, skip } = context;
  await resetBvcs(context, signalling);
  await sgsn.wait(IN_FLIGHT);
  const end = sgsn.now + eventually(pcu).within;
  const nextData = (): Promise<Message | undefined> =>
    sgsn.receive({ type: "NS-UNITDATA", bvci: pcu.bvci }, { within: Math.max(0, end - sgsn.now), anyLink: true });
  // A mobile may keep its path through a BVC reset, so its data is skipped.
  let offending = await nextData();
  while (offending && tlliOf(offending) !== undefined) offending = await nextData();
  if (!offending && sgsn.received({ type: "NS-UNITDATA", bvci: 0, bssgp: "FLOW-CONTROL-BVC" }).length > 0)
    context.blocked("unitdata/bvc-bring-up", "the PCU sends its cell's data on BVCI 0");
  if (!offending) skip("the PCU sends no data for its cell by itself");
  if (offending?.link === unwanted.name)
    fail(`the cell's data went to ${unwanted.name}`, { expected: "data only to endpoints with a data weight", offending });
}

/** Opens enough endpoints that, with the first, they make more NS-VCs than the PCU announced. */
export async function tooManyEndpoints({ sgsn, skip }: CaseContext): Promise<Endpoint[]> {
  const limit = sgsn.received("SNS-SIZE").at(-1)?.maxNsvcs ?? Infinity;
  if (limit > MAX_ENDPOINTS) skip(`the PCU holds ${limit} NS-VCs, and gbspec opens no more than ${MAX_ENDPOINTS} endpoints`);
  const endpoints: Endpoint[] = [];
  while (endpoints.length < limit) endpoints.push((await sgsn.openLink()).endpoint());
  return endpoints;
}

/** A second address of this machine. Only IPv4's loopback has one to spare. */
export function secondHost({ sgsn, skip }: CaseContext): string {
  if (!sgsn.address.host.startsWith("127.") || process.platform !== "linux")
    skip("needs a second loopback address: on Linux, set listen to 127.0.0.1", { setting: "listen" });
  return sgsn.address.host === "127.0.0.2" ? "127.0.0.3" : "127.0.0.2";
}
