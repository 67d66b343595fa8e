import { BSSGP_CAUSES, encodeBssgp, SIGNALLING_BVCI } from "../ns/bssgp.js";
import type { Exchange } from "./exchange.js";
import type { Link } from "./link.js";
import type { FullPattern } from "./message.js";

export interface ProbeOptions {
  /** The requirement that a miss breaks; by default the first that the case checks. */
  rule?: string;
}

/** Every BSSGP must acknowledge a reset of the signalling BVC, so this shows that data flows both ways. */
export function dataProbe(): { bvci: number; sdu: Uint8Array } {
  return { bvci: SIGNALLING_BVCI, sdu: encodeBssgp("BVC-RESET", { bvci: SIGNALLING_BVCI, cause: BSSGP_CAUSES.omIntervention }) };
}

export const PROBE_ANSWER: FullPattern = { type: "NS-UNITDATA", bssgp: "BVC-RESET-ACK" };
const BLOCKED: FullPattern = { type: "NS-STATUS", cause: "nsvc-blocked" };

export async function expectResponsive(link: Link, { rule }: ProbeOptions): Promise<void> {
  link.send("NS-ALIVE");
  await link.expect("NS-ALIVE-ACK", { rule, otherwise: "the PCU does not answer" });
}

export async function expectInService(link: Link, { rule }: ProbeOptions): Promise<void> {
  const { settings, trace } = link.exchange;
  const mayLackBssgp = settings.bssgp && !trace.entries.some(({ origin, message }) => origin === "pcu" && message.bssgp);
  const otherwise = `${link.name} is not in service${mayLackBssgp ? " (for a PCU without BSSGP, set bssgp: false)" : ""}`;
  link.send("NS-UNITDATA", dataProbe());
  if (settings.bssgp) {
    await link.expectOneOf([PROBE_ANSWER], { rule, otherwise, anyLink: true });
  } else {
    await link.expectSilence(BLOCKED, { rule, otherwise, anyLink: true });
    await expectResponsive(link, { rule });
  }
}

export async function expectBlocked(link: Link, { rule }: ProbeOptions): Promise<void> {
  const { settings, trace } = link.exchange;
  const otherwise = `${link.name} is not blocked`;
  const probe = link.send("NS-UNITDATA", dataProbe());
  const since = { rule, otherwise, since: probe };
  if (!settings.bssgp) return void (await link.expectOneOf([BLOCKED], { ...since, anyLink: true }));

  // The NS-STATUS has a case of its own; here it only spares us another proof of life.
  await Promise.all([link.expectSilence("NS-UNITDATA", since), link.expectSilence(PROBE_ANSWER, { ...since, anyLink: true })]);
  if (!(await link.receive(BLOCKED, { since: probe, within: 0, anyLink: true }))) await expectResponsive(link, { rule });
  trace.mark();
}

export async function expectIgnored(link: Link, { rule }: ProbeOptions): Promise<void> {
  await link.expectSilence(undefined, { rule, anyLink: true, otherwise: "the PDU was not ignored" });
  await expectInService(link, { rule });
}

const QUIET = 100;

/** Waits for a lull, so that a burst of BSSGP procedures is over before the next step. */
export async function awaitLull(exchange: Exchange): Promise<void> {
  const { clock, trace, settings } = exchange;
  const deadline = clock.now() + settings.responseTimeout;
  for (let isBusy = true; isBusy && clock.now() < deadline;) {
    const count = trace.entries.length;
    isBusy = await exchange.until(() => trace.entries.length > count, QUIET);
  }
}
