import { sameAddress } from "../../platform/address.js";
import type { DialectName } from "../settings.js";
import type { Link } from "./responder.js";
import type { Setup } from "./setup.js";

/** How a PCU is brought into service. */
export interface StartMode {
  dialect: DialectName;
  isPassive: boolean;
}

/** The links on which the PCU has sent something, and those on which the settings say that it listens. */
function knownLinks({ pcu, sgsn }: Setup): Link[] {
  const silent = pcu.pcuAddresses.flatMap((remote, place) =>
    remote && !sgsn.links.some((link) => sameAddress(link.remote, remote)) ? [{ place, remote }] : [],
  );
  return [...sgsn.links, ...silent];
}

function reset({ sgsn, pcu, settings }: Setup, link: Link): void {
  const { nsei = settings.nsei, nsvci = pcu.nsvcs[link.place]?.nsvci } = link;
  sgsn.send(link, "NS-RESET", { cause: "om-intervention", nsvci, nsei });
}

/** Resets the NS-VCs that are not reset yet. Returns whether at least one is reset afterwards. */
export async function tryReset(setup: Setup): Promise<boolean> {
  const { sgsn, pcu, settings } = setup;
  const before = new Set(sgsn.links.filter(({ isReset }) => isReset));
  const asked = knownLinks(setup).filter((link) => !before.has(link));
  const answered = (): Link[] => sgsn.links.filter((link) => link.isReset && !before.has(link));
  for (const link of asked) reset(setup, link);
  await pcu.clock.until(() => answered().length >= asked.length, settings.responseTimeout);
  // A PCU answers a reset that names another NS-VC with its own identifiers, but does not carry it out.
  const named = answered().filter((link) => !sgsn.heard.some((heard) => heard.link === link && heard.type === "NS-RESET"));
  for (const link of named) {
    link.isReset = false;
    reset(setup, link);
  }
  await pcu.clock.until(() => named.every(({ isReset }) => isReset), settings.responseTimeout);
  return sgsn.links.some(({ isReset }) => isReset);
}

/** Sends NS-ALIVE on every link. Returns whether the PCU has sent NS-ALIVE or NS-ALIVE-ACK. */
export function tryAlive(setup: Setup): Promise<boolean> {
  const { sgsn, pcu, settings } = setup;
  for (const link of knownLinks(setup)) sgsn.send(link, "NS-ALIVE");
  return pcu.clock.until(() => sgsn.first("NS-ALIVE", "NS-ALIVE-ACK") !== undefined, settings.responseTimeout);
}

/** Unblocks the NS-VCs that the PCU leaves blocked. */
export async function unblock({ sgsn, pcu, settings }: Setup): Promise<void> {
  const blocked = (): Link[] => sgsn.links.filter(({ isReset, isUnblocked }) => isReset && !isUnblocked);
  if (await pcu.clock.until(() => blocked().length === 0, settings.responseTimeout)) return;
  for (const link of blocked()) sgsn.send(link, "NS-UNBLOCK");
  await pcu.clock.until(() => blocked().length === 0, settings.responseTimeout);
}

/** Gets a PCU as far as its test procedure, if that can be done within `timeout`. */
export async function bringUp(setup: Setup, { dialect, isPassive }: StartMode, timeout: number): Promise<boolean> {
  const { sgsn, pcu, settings } = setup;
  if (dialect === "static") return true;
  if (dialect === "sns") return pcu.clock.until(() => sgsn.isConfigured, timeout);
  const isReset = (): boolean => sgsn.links.some((link) => link.isReset);
  for (let left = timeout; !isReset() && left > 0; left -= settings.responseTimeout) {
    if (!isPassive) await pcu.clock.until(isReset, settings.responseTimeout);
    else if (!(await tryReset(setup))) await pcu.clock.until(isReset, 10);
  }
  await unblock(setup);
  return isReset();
}
