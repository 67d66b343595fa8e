import { sameAddress } from "../../platform/address.js";
import type { DialectName } from "../settings.js";
import type { Link } from "./responder.js";
import type { Visit } from "./visit.js";

/** What it takes to bring a PCU into service. */
export interface Manner {
  dialect: DialectName;
  isPassive: boolean;
}

/** The links on which the PCU has spoken, and those on which it is said to listen. */
function doorsOf({ instance, sgsn }: Visit): Link[] {
  const silent = instance.pcuAddresses.flatMap((remote, place) =>
    remote && !sgsn.links.some((link) => sameAddress(link.remote, remote)) ? [{ place, remote }] : [],
  );
  return [...sgsn.links, ...silent];
}

function reset({ sgsn, instance, settings }: Visit, link: Link): void {
  const { nsei = settings.nsei, nsvci = instance.nsvcs[link.place]?.nsvci } = link;
  sgsn.send(link, "NS-RESET", { cause: "om-intervention", nsvci, nsei });
}

/** Resets what is not reset yet, and says whether any NS-VC is. */
export async function knockWithReset(visit: Visit): Promise<boolean> {
  const { sgsn, instance, settings } = visit;
  const before = new Set(sgsn.links.filter(({ isReset }) => isReset));
  const knocked = doorsOf(visit).filter((link) => !before.has(link));
  const answered = (): Link[] => sgsn.links.filter((link) => link.isReset && !before.has(link));
  for (const link of knocked) reset(visit, link);
  await instance.clock.until(() => answered().length >= knocked.length, settings.responseTimeout);
  // A PCU answers a reset that names another NS-VC with its own identifiers, but does not carry it out.
  const named = answered().filter((link) => !sgsn.heard.some((heard) => heard.link === link && heard.type === "NS-RESET"));
  for (const link of named) {
    link.isReset = false;
    reset(visit, link);
  }
  await instance.clock.until(() => named.every(({ isReset }) => isReset), settings.responseTimeout);
  return sgsn.links.some(({ isReset }) => isReset);
}

/** Says whether the PCU has shown a sign of life. */
export function knockWithAlive(visit: Visit): Promise<boolean> {
  const { sgsn, instance, settings } = visit;
  for (const link of doorsOf(visit)) sgsn.send(link, "NS-ALIVE");
  return instance.clock.until(() => sgsn.first("NS-ALIVE", "NS-ALIVE-ACK") !== undefined, settings.responseTimeout);
}

/** Unblocks the NS-VCs that the PCU leaves blocked. */
export async function unblock({ sgsn, instance, settings }: Visit): Promise<void> {
  const blocked = (): Link[] => sgsn.links.filter(({ isReset, isUnblocked }) => isReset && !isUnblocked);
  if (await instance.clock.until(() => blocked().length === 0, settings.responseTimeout)) return;
  for (const link of blocked()) sgsn.send(link, "NS-UNBLOCK");
  await instance.clock.until(() => blocked().length === 0, settings.responseTimeout);
}

/** Gets a PCU as far as its test procedure, if that can be done within `patience`. */
export async function bringUp(visit: Visit, { dialect, isPassive }: Manner, patience: number): Promise<boolean> {
  const { sgsn, instance, settings } = visit;
  if (dialect === "static") return true;
  if (dialect === "sns") return instance.clock.until(() => sgsn.isConfigured, patience);
  const isReset = (): boolean => sgsn.links.some((link) => link.isReset);
  for (let left = patience; !isReset() && left > 0; left -= settings.responseTimeout) {
    if (!isPassive || !(await knockWithReset(visit)))
      await instance.clock.until(isReset, isPassive ? 10 : settings.responseTimeout);
  }
  await unblock(visit);
  return isReset();
}
