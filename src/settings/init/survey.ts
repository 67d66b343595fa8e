import { TargetError } from "../../errors.js";
import { formatAddress, isWildcard } from "../../platform/address.js";
import { formatDuration } from "../../platform/clock/clock.js";
import { isBvcRequest } from "../../protocol/bssgp/procedures.js";
import { dialectShownBy } from "../../protocol/ns/procedures.js";
import { DATA_PROBE } from "../../sgsn/bssgp-answers.js";
import { reconnectTimeout, timeToDie } from "../settings.js";
import { MAX_LISTED } from "../values.js";
import { tryAlive, tryReset, unblock, type StartMode } from "./bring-up.js";
import { RESTARTS, type Link } from "./responder.js";
import { LONGEST_TEST } from "./series.js";
import { pause, type Setup } from "./setup.js";

/** No new NS-VC or cell for this long means that there are no more. */
const QUIET = 2000;
const PROBES = 3;
const MOBILE_ROUNDS = { count: 2, time: 3000 };

/** What is learned about a PCU by answering all its requests. */
export interface Survey extends StartMode {
  nsei?: number;
  /** By the SGSN's port, and then by NS-VCI. */
  links: Link[];
  cells: number[];
  bssgp: "answers" | "ignores-reset" | "none";
  unblocksItself: boolean;
  /** How many mobiles were heard, and whether they all kept sending. */
  mobiles: { count: number; areSteady: boolean };
}

function silentPcuError({ pcu, sgsn }: Setup): TargetError {
  const where = [...new Set(sgsn.addresses.map(formatAddress))].join(" or ");
  const remedies = [
    pcu.arrival === "fresh"
      ? "If its ports are fixed, give the address that it sends to with --listen HOST:PORT, or let gbspec fill them in with --template."
      : "Check that it runs, and that --listen is the address that it sends to.",
    "If it is slow to start, raise the setting startTimeout in a file for --config.",
    "If it waits for the SGSN to speak first, give its own address there as the setting pcuAddress.",
  ];
  const [heard] = sgsn.heard;
  const what =
    sgsn.links.length > 0
      ? `the PCU sent ${heard?.type ?? "NS-UNITDATA"} to ${where}, but neither opened a link nor answered NS-RESET or NS-ALIVE`
      : `the PCU is silent: nothing came to ${where}`;
  return new TargetError([`${what} within ${formatDuration(Math.round(pcu.clock.now() / 1000) * 1000)}`, ...remedies].join("\n"));
}

async function findStartMode(setup: Setup, say: (line: string) => void): Promise<StartMode> {
  const { pcu, sgsn, settings } = setup;
  const opened = (): StartMode | undefined => {
    const opening = sgsn.first(...RESTARTS);
    const dialect = opening && !isBvcRequest(opening.type) ? dialectShownBy(opening.type) : undefined;
    return dialect && { dialect, isPassive: false };
  };
  const hasOpened = (): boolean => opened() !== undefined;
  const hasSpoken = (): boolean => sgsn.links.length > 0;
  if (pcu.arrival === "carried-over") {
    // A running PCU shows its dialect only when it starts over, which it does once the SGSN stops answering.
    const silence = timeToDie(settings) + reconnectTimeout(settings);
    say(
      `Start the PCU now. If it is already running, gbspec stays silent until the PCU starts over, for up to ${formatDuration(silence)}.`,
    );
    await pcu.clock.until(settings.dialect === "static" ? hasSpoken : hasOpened, silence);
    sgsn.isSilent = false;
  } else if (await pcu.clock.until(hasSpoken, settings.startTimeout)) {
    await pcu.clock.until(hasOpened, settings.responseTimeout);
  }
  const canBeReset = !hasOpened() && (await tryReset(setup));
  const isAlive = !hasOpened() && !canBeReset && (await tryAlive(setup));
  const mode = opened();
  if (mode) return mode;
  if (canBeReset || isAlive) return { dialect: canBeReset ? "reset-block" : "static", isPassive: canBeReset };
  // In the static dialect, a PCU whose address is unknown may send nothing until Tns-test is over.
  if (settings.dialect === "static" && (await pcu.clock.until(() => sgsn.first("NS-ALIVE") !== undefined, LONGEST_TEST)))
    return { dialect: "static", isPassive: false };
  throw silentPcuError(setup);
}

async function awaitQuiet(setup: Setup, { dialect }: StartMode): Promise<void> {
  const { sgsn } = setup;
  const known = (): number => sgsn.links.length + sgsn.cells.size;
  for (let round = 0, before = -1; before !== known() && round <= 2 * MAX_LISTED; round++) {
    before = known();
    if (dialect === "reset-block") await unblock(setup);
    await pause(setup, QUIET);
  }
}

async function probeBssgp({ sgsn, pcu, settings }: Setup): Promise<void> {
  for (let count = 0; count < PROBES && !sgsn.isProbeAnswered; count++) {
    const link = sgsn.links.find(({ isUnblocked }) => isUnblocked) ?? sgsn.first("NS-ALIVE")?.link ?? sgsn.links[0];
    if (link) sgsn.send(link, "NS-UNITDATA", { control: 0, ...DATA_PROBE });
    await pcu.clock.until(() => sgsn.isProbeAnswered, settings.responseTimeout);
  }
}

/** The setting `mobiles` declares that they keep sending, so each one has to be heard in every round. */
async function listenToMobiles(setup: Setup): Promise<Survey["mobiles"]> {
  const { mobiles } = setup.sgsn;
  let areSteady = mobiles.size > 0;
  for (let round = 0; areSteady && round < MOBILE_ROUNDS.count; round++) {
    const before = new Map(mobiles);
    await pause(setup, MOBILE_ROUNDS.time);
    areSteady = [...before].every(([tlli, frames]) => mobiles.get(tlli) !== frames);
  }
  return { count: mobiles.size, areSteady };
}

function checkLimits({ links, cells, dialect }: Survey): void {
  const nseis = [...new Set(links.flatMap(({ nsei }) => nsei ?? []))];
  if (nseis.length > 1)
    throw new TargetError(`NSEIs ${nseis.join(", ")} were heard, but a run judges one; let only one of them send to --listen`);
  const tooMany = (what: string): TargetError =>
    new TargetError(`the PCU has more than ${MAX_LISTED} ${what}; configure it with at most ${MAX_LISTED}`);
  if (dialect !== "sns" && links.length > MAX_LISTED) throw tooMany("NS-VCs");
  if (cells.length > MAX_LISTED) throw tooMany("cells");
}

export async function survey(setup: Setup, say: (line: string) => void): Promise<Survey> {
  const { sgsn, pcu, settings } = setup;
  const mode = await findStartMode(setup, say);
  const { dialect } = mode;
  if (dialect === "sns" && sgsn.addresses.some(isWildcard))
    throw new TargetError(
      "IP-SNS tells the PCU the SGSN's address, so --listen needs an address of this machine, not the wildcard",
    );
  if (dialect === "static") await tryAlive(setup);
  await awaitQuiet(setup, mode);
  if (dialect === "reset-block" && sgsn.links.length < pcu.nsvcs.length) {
    await tryReset(setup);
    await unblock(setup);
  }
  await probeBssgp(setup);
  if (!sgsn.isProbeAnswered && dialect !== "reset-block" && !sgsn.isTested) {
    // It may hold its data back until its own first NS-ALIVE is acknowledged.
    await pcu.clock.until(() => sgsn.isTested, Math.max(LONGEST_TEST, 2 * settings.timers.test));
    await probeBssgp(setup);
  }
  if (sgsn.bssgp.size > 0) await awaitQuiet(setup, mode);

  // If an NS-VC has moved to another port, only its latest link counts.
  const isNsvc = (link: Link): boolean =>
    link.nsvci !== undefined && sgsn.links.findLast(({ nsvci }) => nsvci === link.nsvci) === link;
  const links = sgsn.links
    .filter((link) => dialect !== "reset-block" || isNsvc(link))
    .sort((a, b) => a.place - b.place || (a.nsvci ?? a.remote.port) - (b.nsvci ?? b.remote.port));
  const found: Survey = {
    ...mode,
    nsei: links.find(({ nsei }) => nsei !== undefined)?.nsei,
    links,
    cells: [...sgsn.cells].sort((a, b) => a - b),
    bssgp: sgsn.isProbeAnswered ? "answers" : sgsn.bssgp.size > 0 ? "ignores-reset" : "none",
    unblocksItself: sgsn.first("NS-UNBLOCK") !== undefined,
    mobiles: await listenToMobiles(setup),
  };
  checkLimits(found);
  return found;
}
