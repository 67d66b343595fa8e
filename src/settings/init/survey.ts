import { formatDuration } from "../../platform/clock/clock.js";
import { TargetError } from "../../errors.js";
import { formatAddress, isWildcard } from "../../platform/address.js";
import { dialectShownBy } from "../../protocol/ns/procedures.js";
import { DATA_PROBE } from "../../sgsn/bssgp-answers.js";
import { reconnectTimeout, timeToDie } from "../settings.js";
import { MAX_LISTED } from "../values.js";
import { knockWithAlive, knockWithReset, unblock, type Manner } from "./bring-up.js";
import { RESTARTS, type Link } from "./responder.js";
import { LONGEST_TEST } from "./series.js";
import { pause, type Visit } from "./visit.js";

/** No new NS-VC or cell for this long means that there are no more. */
const QUIET = 2000;
const PROBES = 3;

/** What a PCU shows of itself when it is answered. */
export interface Survey extends Manner {
  nsei?: number;
  /** By the SGSN's port, and then by NS-VCI. */
  links: Link[];
  cells: number[];
  bssgp: "answers" | "ignores-reset" | "none";
  unblocksItself: boolean;
}

function silenceError({ instance, sgsn }: Visit): TargetError {
  const where = [...new Set(sgsn.addresses.map(formatAddress))].join(" or ");
  const remedies = [
    instance.arrival === "fresh"
      ? "If its ports are fixed, give the address that it sends to with --listen HOST:PORT, or let gbspec fill them in with --template."
      : "Check that it runs, and that --listen is the address that it sends to.",
    "If it is slow to start, raise the setting startTimeout in a file for --config.",
    "If it waits for the SGSN to speak first, give its own address there as the setting pcuAddress.",
  ];
  const [heard] = sgsn.heard;
  const what =
    sgsn.links.length > 0
      ? `the PCU sent ${heard?.type ?? "NS-UNITDATA"} to ${where}, but neither opened a link nor answered NS-RESET or NS-ALIVE`
      : `the PCU is mute: nothing came to ${where}`;
  return new TargetError(
    [`${what} within ${formatDuration(Math.round(instance.clock.now() / 1000) * 1000)}`, ...remedies].join("\n"),
  );
}

async function findManner(visit: Visit, say: (line: string) => void): Promise<Manner> {
  const { instance, sgsn, settings } = visit;
  const opened = (): Manner | undefined => {
    const opening = sgsn.first(...RESTARTS);
    const dialect = opening && dialectShownBy(opening.type);
    return dialect && { dialect, isPassive: false };
  };
  const hasOpened = (): boolean => opened() !== undefined;
  const hasSpoken = (): boolean => sgsn.links.length > 0;
  if (instance.arrival === "carried-over") {
    // Only a PCU that starts over shows its dialect, and it does so once it misses the SGSN.
    const silence = timeToDie(settings) + reconnectTimeout(settings);
    say(`Start the PCU now. One that runs already gets no answer until it starts over, for up to ${formatDuration(silence)}.`);
    await instance.clock.until(settings.dialect === "static" ? hasSpoken : hasOpened, silence);
    sgsn.isSilent = false;
  } else if (await instance.clock.until(hasSpoken, settings.startTimeout)) {
    await instance.clock.until(hasOpened, settings.responseTimeout);
  }
  const canBeReset = !hasOpened() && (await knockWithReset(visit));
  const isAlive = !hasOpened() && !canBeReset && (await knockWithAlive(visit));
  const manner = opened();
  if (manner) return manner;
  if (canBeReset || isAlive) return { dialect: canBeReset ? "reset-block" : "static", isPassive: canBeReset };
  // In the static dialect, a PCU that cannot be knocked at may say nothing until Tns-test is over.
  if (settings.dialect === "static" && (await instance.clock.until(() => sgsn.first("NS-ALIVE") !== undefined, LONGEST_TEST)))
    return { dialect: "static", isPassive: false };
  throw silenceError(visit);
}

async function awaitQuiet(visit: Visit, { dialect }: Manner): Promise<void> {
  const { sgsn } = visit;
  const known = (): number => sgsn.links.length + sgsn.cells.size;
  for (let round = 0, before = -1; before !== known() && round <= 2 * MAX_LISTED; round++) {
    before = known();
    if (dialect === "reset-block") await unblock(visit);
    await pause(visit, QUIET);
  }
}

async function probeBssgp({ sgsn, instance, settings }: Visit): Promise<void> {
  for (let count = 0; count < PROBES && !sgsn.isProbeAnswered; count++) {
    const link = sgsn.links.find(({ isUnblocked }) => isUnblocked) ?? sgsn.first("NS-ALIVE")?.link ?? sgsn.links[0];
    if (link) sgsn.send(link, "NS-UNITDATA", { control: 0, ...DATA_PROBE });
    await instance.clock.until(() => sgsn.isProbeAnswered, settings.responseTimeout);
  }
}

function checkLimits({ links, cells, dialect }: Survey): void {
  const nseis = [...new Set(links.flatMap(({ nsei }) => nsei ?? []))];
  if (nseis.length > 1)
    throw new TargetError(`NSEIs ${nseis.join(", ")} were heard, but a run judges one; let only one of them send to --listen`);
  const excess = dialect !== "sns" && links.length > MAX_LISTED ? "NS-VCs" : cells.length > MAX_LISTED && "cells";
  if (excess) throw new TargetError(`the PCU has more than ${MAX_LISTED} ${excess}; configure it with at most ${MAX_LISTED}`);
}

export async function survey(visit: Visit, say: (line: string) => void): Promise<Survey> {
  const { sgsn, instance, settings } = visit;
  const manner = await findManner(visit, say);
  const { dialect } = manner;
  if (dialect === "sns" && sgsn.addresses.some(isWildcard))
    throw new TargetError(
      "IP-SNS tells the PCU the SGSN's address, so --listen needs an address of this machine, not the wildcard",
    );
  if (dialect === "static") await knockWithAlive(visit);
  await awaitQuiet(visit, manner);
  if (dialect === "reset-block" && sgsn.links.length < instance.nsvcs.length) {
    await knockWithReset(visit);
    await unblock(visit);
  }
  await probeBssgp(visit);
  if (!sgsn.isProbeAnswered && dialect !== "reset-block" && !sgsn.isTested) {
    // It may hold its data back until its own first NS-ALIVE is acknowledged.
    await instance.clock.until(() => sgsn.isTested, Math.max(LONGEST_TEST, 2 * settings.timers.test));
    await probeBssgp(visit);
  }
  if (sgsn.bssgp.size > 0) await awaitQuiet(visit, manner);

  // Of an NS-VC that has moved to another port, the latest counts.
  const isNsvc = (link: Link): boolean =>
    link.nsvci !== undefined && sgsn.links.findLast(({ nsvci }) => nsvci === link.nsvci) === link;
  const links = sgsn.links
    .filter((link) => dialect !== "reset-block" || isNsvc(link))
    .sort((a, b) => a.place - b.place || (a.nsvci ?? a.remote.port) - (b.nsvci ?? b.remote.port));
  const found: Survey = {
    ...manner,
    nsei: links.find(({ nsei }) => nsei !== undefined)?.nsei,
    links,
    cells: [...sgsn.cells].sort((a, b) => a - b),
    bssgp: sgsn.isProbeAnswered ? "answers" : sgsn.bssgp.size > 0 ? "ignores-reset" : "none",
    unblocksItself: sgsn.first("NS-UNBLOCK") !== undefined,
  };
  checkLimits(found);
  return found;
}
