// Explains why a link does not work, and what to change.
import { endpointsOf, formatAddress, isWildcard, sameAddress, type Address } from "../../platform/address.js";
import { formatValue } from "../../protocol/ns/codec/notation.js";
import { dialectShownBy, FIRST_PDU_TYPES } from "../../protocol/ns/procedures.js";
import { isAmong } from "../../protocol/ns/state/configuration.js";
import { capitalised } from "../../report/formats/links.js";
import type { DiagnosisKind } from "../../report/model/capture-schema.js";
import { opposite, senderName, type Frame } from "./frame.js";
import { icmpText, isFromFilter } from "./icmp-errors.js";
import { LONGEST_STUCK, SIGNIFICANT_ATTEMPTS } from "./link-problems.js";
import type { Link } from "./link.js";
import { differingIdentifiers } from "./procedure-state.js";
import { isAnswer } from "./requests.js";

type Direction = Frame["direction"];

export interface Diagnosis {
  kind: DiagnosisKind;
  text: string;
}

const IDENTIFIERS = { nsei: "NSEI", nsvci: "NS-VCI" };
const DIRECTIONS = ["received", "sent"] as const;
const LONGEST_UNBLOCKING = 10_000;

const addressOf = ({ path }: Link, sender: Direction): Address => (sender === "sent" ? path.sgsn : path.pcu);

function nameOf(link: Link, sender: Direction): string {
  const [role, address] = [senderName(sender), formatAddress(addressOf(link, sender))];
  return link.areSidesSure ? `the ${role} at ${address}` : `${address} (taken for the ${role})`;
}

function aimedAtItself({ path }: Link): string | undefined {
  if (!sameAddress(path.pcu, path.sgsn)) return undefined;
  return "The PCU is aimed at itself: it sends to its own address and port. Give it the SGSN's.";
}

function sharedNsei({ nseiConflict }: Link): string | undefined {
  if (!nseiConflict) return undefined;
  return `Two PCUs use NSEI ${nseiConflict.nsei} at the same time, at ${nseiConflict.addresses.join(" and ")}, and the SGSN can serve only one. Give each its own NSEI.`;
}

function otherIdentifiers(link: Link): string | undefined {
  const [one, other] = link.problems.mismatch ?? [];
  if (!one || !other) return undefined;
  const names = differingIdentifiers(one, other);
  const values = (frame: Frame): string => names.map((name) => `${IDENTIFIERS[name]} ${frame[name]}`).join(" and ");
  const sends = (frame: Frame): string => `${nameOf(link, frame.direction)} sends ${frame.type} with ${values(frame)}`;
  return `The two sides have different identifiers: ${sends(one)}, and ${sends(other)}. Set both to the same.`;
}

function unusableEndpoint(link: Link): string | undefined {
  for (const config of Object.values(link.problems.configs)) {
    const endpoint = endpointsOf(config).find((each) => each.port === 0 || isWildcard(each));
    if (!endpoint) continue;
    const faults = [isWildcard(endpoint) && `the address ${endpoint.host}`, endpoint.port === 0 && "port 0"].filter(Boolean);
    const sender = senderName(config.direction);
    return `The ${sender}'s SNS-CONFIG lists ${faults.join(" and ")}, which nobody can send to. Bind the ${sender} to a fixed address and port; it sends from ${formatAddress(config.from)}.`;
  }
  return undefined;
}

function refusal(link: Link): string | undefined {
  const { request, answer } = link.problems.refusal ?? {};
  if (!request || !answer) return undefined;
  // A refused NS-ALIVE is only a consequence while another request is stuck.
  const stuck = link.problems.stuck?.first.type;
  if (request.type === "NS-ALIVE" && stuck !== undefined && stuck !== "NS-ALIVE") return undefined;
  const cause = answer.cause === undefined ? "no cause" : `cause ${formatValue("cause", answer.cause)}`;
  const refuses = `refuses ${request.type} with ${answer.type}, ${cause}`;
  const who = capitalised(nameOf(link, answer.direction));
  if (answer.cause === "nsvc-unknown")
    return `${who} does not know NS-VCI ${answer.nsvci ?? request.nsvci}: it ${refuses}. Configure that NS-VC there, or correct the NS-VCI.`;
  if (answer.type !== "NS-STATUS")
    return `${who} ${refuses}. Check what it is configured to accept${request.nsei === undefined ? "" : ` for NSEI ${request.nsei}`}.`;
  return `${who} ${refuses}. It does not know the link, or the two sides speak different dialects.`;
}

function filter(link: Link): string | undefined {
  const { error, to } = link.problems.icmpError ?? {};
  if (!error || !to || !isFromFilter(error, addressOf(link, to))) return undefined;
  return `A firewall or filter at ${error.reporter} rejects the packets to ${formatAddress(addressOf(link, to))} ${icmpText(error)}. Let that UDP port through.`;
}

function unreachable(link: Link): string | undefined {
  const { error, to } = link.problems.icmpError ?? {};
  if (!error || !to) return undefined;
  const address = formatAddress(addressOf(link, to));
  return error.reason === "port" || error.reason === "protocol"
    ? `Nobody is listening at ${address}: ICMP errors come back. ${remedyFor(link, to)}`
    : `${address} cannot be reached, says ${error.reporter} ${icmpText(error)}. Check that address, the route to it, and that its host is up.`;
}

function remedyFor({ areSidesSure }: Link, silent: Direction): string {
  return `Check that address and port, and that ${areSidesSure ? `the ${senderName(silent)}` : "the other end"} runs.`;
}

function oneSided(link: Link): string | undefined {
  const silent = DIRECTIONS.find((sender) => link.types[sender].size === 0);
  if (!silent || link.problems.hasHadIcmpError) return undefined;
  if (link.timeline.hasWorked || [...link.types[opposite(silent)].keys()].some(isAnswer))
    return `The capture shows this link one way only: nothing from the ${senderName(silent)} is in it. Capture both directions.`;
  return `Nothing answers from ${formatAddress(addressOf(link, silent))}: nobody is listening, or the capture shows one way only. ${remedyFor(link, silent)}`;
}

/** One side keeps sending the first PDU of its dialect, and the other side sends only PDUs of other dialects. */
function otherDialect({ types, timeline }: Link): string | undefined {
  if (timeline.hasWorked) return undefined;
  for (const direction of DIRECTIONS) {
    const others = [...types[opposite(direction)].keys()];
    const [asker, other] = [senderName(direction), senderName(opposite(direction))];
    for (const type of Object.values(FIRST_PDU_TYPES)) {
      const dialect = dialectShownBy(type);
      const takesPart = others.some((answer) => dialectShownBy(answer) === dialect);
      if (!dialect || (types[direction].get(type) ?? 0) < 2 || takesPart || others.every((each) => each === "NS-STATUS"))
        continue;
      const orLoss = others.some(dialectShownBy) ? "" : ` If they have the same, the ${asker}'s packets do not arrive.`;
      return `The two sides speak different dialects: the ${asker} opens with ${type} (${dialect}), and the ${other} sends only ${others.join(", ")}. Set both to the same one.${orLoss}`;
    }
  }
  return undefined;
}

/** This happens behind NAT. A PCU may also have further endpoints, so it is reported only while NS-ALIVE goes unanswered. */
function unlistedSender({ problems: { configs, stuck } }: Link): string | undefined {
  const config = configs.received;
  if (!config?.end || stuck?.first.type !== "NS-ALIVE" || isAmong(endpointsOf(config), config.from)) return undefined;
  const listed = endpointsOf(config).map(formatAddress).slice(0, 4).join(", ");
  return `The PCU's SNS-CONFIG lists ${listed || "no endpoint"}, but its packets come from ${formatAddress(config.from)}, as behind NAT. It must list what the SGSN can reach.`;
}

function noProgress(link: Link): string | undefined {
  const { stuck } = link.problems;
  if (!stuck || Math.max(...Object.values(link.timeline.heardAt)) - stuck.last.at > LONGEST_STUCK) return undefined;
  const { type, direction } = stuck.first;
  const [asker, other] = [nameOf(link, direction), nameOf(link, opposite(direction))];
  return stuck.count < stuck.attempts
    ? `${capitalised(asker)} repeats ${type} though it is answered: the answers do not reach it, or it does not accept them. Check the route and the filters towards it.`
    : `${capitalised(other)} does not answer ${type}: it has stopped, it is not configured for this link, or packets are lost on the way.`;
}

function staysBlocked({ timeline, requests }: Link): string | undefined {
  const { from = 0, to = 0, standing } = timeline.spans.at(-1) ?? {};
  if (standing !== "blocked") return undefined;
  if (!timeline.state.awaitsUnblocking)
    return timeline.hasWorked ? undefined : "The NS-VC is blocked, and the capture shows no unblocking.";
  const isAsked = DIRECTIONS.some((sender) => requests.open(sender, "NS-UNBLOCK"));
  const lack = isAsked ? "NS-UNBLOCK is not acknowledged" : "the capture shows no NS-UNBLOCK from either side";
  return to - from > LONGEST_UNBLOCKING ? `The NS-VC stays blocked after its reset: ${lack}.` : undefined;
}

function unfinishedConfiguration({ timeline, types, problems: { configs } }: Link): string | undefined {
  const starts = types.received.get("SNS-SIZE") ?? 0;
  const late = DIRECTIONS.find((sender) => !configs[sender]?.end);
  if (timeline.hasWorked || starts < SIGNIFICANT_ATTEMPTS || !late) return undefined;
  const lack = configs[late] ? "sends no SNS-CONFIG with the End Flag" : "sends no SNS-CONFIG";
  return `The IP-SNS configuration is begun ${starts} times and never finished: the ${senderName(late)} ${lack}.`;
}

function neverUp({ timeline }: Link): string | undefined {
  return timeline.hasWorked ? undefined : "The capture ends before the link is seen to work. Capture for longer.";
}

function pathMtu(link: Link): string | undefined {
  const { error, to } = link.problems.tooBig ?? {};
  if (!error || !to) return undefined;
  return `A packet to ${formatAddress(addressOf(link, to))} was too big for the path, says ${error.reporter} ${icmpText(error)}. Large PDUs are lost until the MTU is raised or they are fragmented.`;
}

/** The first entry that applies is the diagnosis. Those marked "if down" are skipped if the link ends in service. */
const DIAGNOSES: [DiagnosisKind, (link: Link) => string | undefined, "always" | "if down"][] = [
  ["aimed-at-itself", aimedAtItself, "always"],
  ["shared-nsei", sharedNsei, "always"],
  ["identifiers", otherIdentifiers, "if down"],
  ["endpoint", unusableEndpoint, "if down"],
  ["filter", filter, "if down"],
  ["unreachable", unreachable, "if down"],
  ["one-sided", oneSided, "always"],
  ["refusal", refusal, "if down"],
  ["dialects", otherDialect, "if down"],
  ["endpoint", unlistedSender, "if down"],
  ["no-answer", noProgress, "if down"],
  ["never-up", unfinishedConfiguration, "if down"],
  ["blocked", staysBlocked, "if down"],
  ["never-up", neverUp, "if down"],
  ["path-mtu", pathMtu, "always"],
];

export function diagnose(link: Link): Diagnosis | undefined {
  const isDown = link.timeline.spans.at(-1)?.standing !== "in service";
  for (const [kind, explain, when] of DIAGNOSES) {
    const text = (isDown || when === "always") && explain(link);
    if (text) return { kind, text };
  }
  return undefined;
}
