// Stretches of an IP-SNS exchange that several files share.
import {
  endpointLists,
  type CaseContext,
  type Cause,
  type Endpoint,
  type Link,
  type Message,
  type Pattern,
} from "../../src/index.js";
import { eventually, IN_FLIGHT, nextTest } from "../steps.js";

export type Weights = Parameters<Link["endpoint"]>[0];
export type Change = "SNS-ADD" | "SNS-DELETE" | "SNS-CHANGEWEIGHT";

export const SIGNALLING_ONLY = { signalling: 1, data: 0 };
export const DATA_ONLY = { signalling: 0, data: 1 };
export const IN_USE = ["NS-ALIVE", "NS-UNITDATA"] as const;
export const SIGNALLING_DATA: Pattern = { type: "NS-UNITDATA", bvci: 0 };

/** The most UDP ports that a case opens in order to exceed what a PCU can hold. */
const MAX_ENDPOINTS = 64;

/** Brings the PCU up with two endpoints, both of which it has found to work. Returns the second. */
export async function bringUpWithTwo(context: CaseContext, first?: Weights, second?: Weights, host?: string): Promise<Link> {
  const { sgsn, pcu } = context;
  const link = await sgsn.openLink({ host });
  sgsn.offer([sgsn.endpoint(first), link.endpoint(second)]);
  await sgsn.bringUp();
  const since = sgsn.received("SNS-SIZE").at(-1);
  await sgsn.given("see both endpoints tested", () =>
    Promise.all([sgsn, link].map((each) => each.expect("NS-ALIVE", { since, ...eventually(pcu) }))),
  );
  return link;
}

/** Acknowledges the PCU's configuration, and leaves the SGSN's own to the script. */
export async function awaitOurTurn({ sgsn }: CaseContext): Promise<Message> {
  sgsn.replace("SNS-CONFIG", () => sgsn.send("SNS-CONFIG-ACK"));
  await sgsn.expectStart();
  return sgsn.given("get the PCU's configuration", () => sgsn.expect("SNS-CONFIG", { end: true }));
}

/** Sends a change, and returns the SNS-ACK, which must have this cause or, without one, none. */
export async function change(
  from: Link,
  type: Change,
  subject: Endpoint[] | { address: string },
  cause?: Cause | Cause[],
): Promise<Message> {
  const since = from.send(type, Array.isArray(subject) ? endpointLists(subject) : subject);
  const { nsei, transaction } = since;
  const ack = await from.expect("SNS-ACK", { nsei, transaction, cause });
  // An acknowledgement does not undo a refusal that came with it.
  if (!cause)
    await from.expectSilence({ type: "SNS-ACK", transaction }, { since, within: 0, otherwise: `${type} was answered twice` });
  return ack;
}

/** Adds an endpoint on the way to a case's starting state, and waits until the PCU has found it to work. */
export async function addEndpoint(context: CaseContext, weights?: Weights): Promise<Link> {
  const { sgsn } = context;
  const link = await sgsn.openLink();
  await sgsn.given("add an endpoint", () => change(sgsn, "SNS-ADD", [link.endpoint(weights)]));
  await nextTest(context, link);
  return link;
}

/** For a whole Tns-test, and with data on the move, the PCU sends nothing to these endpoints. */
export async function expectUnused(
  { sgsn, pcu }: CaseContext,
  links: Link[],
  working: Link = sgsn,
  rule?: string,
): Promise<void> {
  await sgsn.wait(IN_FLIGHT);
  working.send("NS-UNITDATA");
  await Promise.all(
    links.map((link) => link.expectSilence(IN_USE, { ...eventually(pcu), rule, otherwise: `${link.name} is in use` })),
  );
  await working.expectResponsive({ rule });
}

/** The answer to data on BVCI 0 must come to `wanted`, and nothing on that BVCI to `unwanted`. */
export async function expectSignallingAt({ sgsn }: CaseContext, wanted: Link, unwanted: Link): Promise<void> {
  await sgsn.wait(IN_FLIGHT);
  const since = wanted.send("NS-UNITDATA");
  await unwanted.expectSilence(SIGNALLING_DATA, { otherwise: `signalling went to ${unwanted.name}` });
  await wanted.expect("NS-UNITDATA", { since, bssgp: "BVC-RESET-ACK", otherwise: `signalling did not come to ${wanted.name}` });
}

/** Resets the BVCs, so that the cell's traffic is a new flow. That must not go to `unwanted`. */
export async function expectCellDataAvoids(
  { sgsn, pcu, fail, skip }: CaseContext,
  unwanted: Link,
  signalling: Link = sgsn,
): Promise<void> {
  await sgsn.given("reset the BVCs", () => signalling.expectInService());
  await sgsn.wait(IN_FLIGHT);
  const offending = await sgsn.receive({ type: "NS-UNITDATA", bvci: pcu.bvci }, { ...eventually(pcu), anyLink: true });
  if (!offending) skip("the PCU sends no data for its cell by itself");
  if (offending?.link === unwanted.name)
    fail(`the cell's data went to ${unwanted.name}`, { expected: "data only to endpoints with a data weight", offending });
}

/** Opens so many endpoints that, with the first, they make more NS-VCs than the PCU announced. */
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
    skip("needs a second loopback address: on Linux, set listen to 127.0.0.1");
  return sgsn.address.host === "127.0.0.2" ? "127.0.0.3" : "127.0.0.2";
}
