// Describes how a PDU from the SGSN differs from an ordinary one of its type, given the current state.
import type { Stimulus } from "../../monitor/finding.js";
import { endpointsOf, isIpv6, sameAddress } from "../../platform/address.js";
import type { OperatorCommand } from "../../settings/settings.js";
import { SIGNALLING_BVCI } from "../bssgp/codec.js";
import type { Pdu, Problem } from "./codec/decode.js";
import { IES } from "./codec/ies.js";
import { LAYOUTS } from "./codec/layouts.js";
import { formOf, isUnusable, MAX_PDU_LENGTH } from "./form.js";
import type { Message } from "./message.js";
import { dialectsWith, isChange, requestsAnsweredBy } from "./procedures.js";
import { applyChange, hasBothWeights, type ChangeError } from "./state/configuration.js";
import type { Entity } from "./state/entity.js";
import type { LinkState } from "./state/link-state.js";

/** The name of a variation, and the text that follows the PDU's type in a description. */
type Variation = [name: string, words: string];

/** A receiver has to treat a PDU with one of these variations like an ordinary one. */
export const HARMLESS_CODINGS = ["unknown-ie", "repeated", "too-long", "spare-bits", "long-lengths", "odd-cause"];

const CHANGE_ERROR_WORDS: Record<ChangeError, string> = {
  duplicate: "of an endpoint that the PCU has",
  "unknown-endpoint": "of an unknown endpoint",
  "unknown-address": "of an unknown IP address",
  "no-weight": "that leaves no signalling or no data weight",
  unclear: "with an unusable list",
};

/** Whether a length takes two octets where one would do. */
export function hasLongLengths({ type, spans, bytes }: Pdu): boolean {
  const slots = type === "UNKNOWN" ? [] : LAYOUTS[type].slots;
  return spans.some(({ ie, start }) => {
    const isShort = bytes[start + 1] === 0 && (bytes[start + 2] ?? 0) < 0x80;
    return isShort && slots.find(({ name }) => name === ie)?.format === "TLV";
  });
}

/** The harmless variations that a PDU can have in addition to its main variation. */
export function harmlessCodingsOf({ problems, spans }: Pdu): string[] {
  const hasLongIe = problems.some(({ kind }) => kind === "unknown-ie") && spans.some(({ start, end }) => end - start > 130);
  const isTooLong = problems.some(({ kind }) => kind === "too-long");
  return [...(hasLongIe ? ["long-lengths"] : []), ...(isTooLong ? ["too-long"] : [])];
}

function wordsFor({ kind, ie }: Problem): string {
  const label = ie ? IES[ie].label : "IE";
  if (kind === "missing" || kind === "missing-for-cause") return `without ${label}`;
  if (kind === "unknown-ie") return "with an unknown IE";
  if (kind === "too-short") return `whose ${label} is too short`;
  if (kind === "cut-off") return `whose ${label} is cut off`;
  if (kind === "too-long") return `whose ${label} is too long`;
  if (kind === "repeated") return `with ${label} twice`;
  if (kind === "reserved-value") return `with a reserved ${label}`;
  if (kind === "spare-bits") return "with spare bits set";
  return kind === "out-of-order" ? "with its IEs out of order" : `with a needless ${label}`;
}

function variationInCoding(pdu: Pdu): Variation | undefined {
  const isFaulty = formOf(pdu) === "faulty";
  const problem = pdu.problems.find(isUnusable) ?? pdu.problems[0];
  const words = problem ? wordsFor(problem) : "";
  if (pdu.bytes.length > MAX_PDU_LENGTH) return ["oversized", `of ${pdu.bytes.length} octets ${words}`.trim()];
  if (!problem) return hasLongLengths(pdu) ? ["long-lengths", "with two-octet lengths"] : undefined;
  if (isFaulty) return ["faulty", words];
  const isOddCause = problem.ie === "cause" && problem.kind !== "too-long" && problem.kind !== "out-of-order";
  return [isOddCause ? "odd-cause" : problem.kind, words];
}

function variationInIdentifiers(
  { type, nsvci, nsei, bvci = 0, control }: Message,
  link: LinkState,
  entity: Entity,
): Variation | undefined {
  const isOtherNsvc = type.startsWith("NS-RESET") ? (link.nsvci ?? nsvci) !== nsvci : entity.lacksNsvci(nsvci);
  if (isOtherNsvc) return ["other-identifiers", "with another NS-VCI"];
  if (nsei !== undefined && nsei !== (entity.nsei ?? nsei)) return ["other-identifiers", "with another NSEI"];
  if (bvci > 1 && entity.assumptions.declared?.bvcis.includes(bvci) === false) return ["unknown-bvci", "for an unknown BVCI"];
  if (nsvci !== (link.nsvci ?? nsvci) && entity.named(nsvci)?.isDead === false) return ["other-nsvc", "over another NS-VC"];
  return control ? ["control-bits", "with the R or C bit"] : undefined;
}

function variationInChange(change: Message, { sns }: Entity): Variation | undefined {
  const named = endpointsOf(change);
  if (named.some(({ host }) => isIpv6(host) !== isIpv6(change.from.host))) return ["other-ip-version", "of the other IP version"];
  const error = sns.errorIn(change);
  if (error) return [error, CHANGE_ERROR_WORDS[error]];
  if (change.type !== "SNS-DELETE") return undefined;
  if (change.address !== undefined) return ["by-address", "of an IP address"];
  const hasOtherWeights = named.some(({ signalling, data, ...address }) => {
    const known = sns.endpointAt(address);
    return known?.signalling !== signalling || known.data !== data;
  });
  return hasOtherWeights ? ["other-weights", "that names an endpoint with other weights than it has"] : undefined;
}

function variationInProcedure(message: Message, link: LinkState, entity: Entity): Variation | undefined {
  const { type, cause, end } = message;
  const { sns, settings } = entity;
  const listed = sns.sgsnEndpoints.length + endpointsOf(message).length;
  if ((type === "SNS-ADD" || type === "SNS-CONFIG") && listed > (sns.size?.maxNsvcs ?? Infinity))
    return ["too-many", "with more endpoints than the PCU has room for"];
  if (isChange(type)) return sns.isComplete ? variationInChange(message, entity) : undefined;
  if (type === "SNS-CONFIG") {
    if (sns.isComplete) return ["config-again", "after the configuration was complete"];
    if (!end) return ["in-parts", "without the End Flag"];
    return hasBothWeights(applyChange(sns.sgsnEndpoints, message))
      ? undefined
      : ["no-weight", "without a signalling or a data weight"];
  }
  const requests = requestsAnsweredBy(type);
  if (requests.length === 0) return undefined;
  const subject = (type === "NS-BLOCK-ACK" && entity.named(message.nsvci)) || link;
  const table = settings.dialect === "sns" && type !== "NS-ALIVE-ACK" ? sns.series : subject.series;
  if (!requests.some((request) => table.get(request)?.isPending)) return ["unsolicited", "that nothing asked for"];
  return cause === undefined ? undefined : ["refusal", `with cause ${cause}`];
}

function variationOf(message: Message, link: LinkState, entity: Entity): Variation | undefined {
  const { dialect } = entity.settings;
  if (!dialectsWith(message.type).includes(dialect)) return ["other-dialect", `(which the dialect ${dialect} does not have)`];
  const isKnownPort = link.isInUse || link.nsvci !== undefined || entity.sns.endpointAt(link.sgsn) !== undefined;
  const isFromUnknownPort = !isKnownPort && !message.type.startsWith("SNS-") && entity.links.some(({ isInUse }) => isInUse);
  if (isFromUnknownPort && entity.assumptions.declared) return ["unknown-port", "from an unknown port"];
  return (
    variationInCoding(message) ?? variationInIdentifiers(message, link, entity) ?? variationInProcedure(message, link, entity)
  );
}

export function stimulusOf(message: Message, link: LinkState, entity: Entity): Stimulus {
  const { type, bytes, bvci, bssgp } = message;
  if (type === "UNKNOWN") {
    const text = bytes.length > 1 ? `a PDU of unknown type with ${bytes.length - 1} further octets` : "a PDU of unknown type";
    return { type, variation: "unknown-type", text: bytes.length === 0 ? "an empty datagram" : text };
  }
  const [variation, words] = variationOf(message, link, entity) ?? [];
  if (variation) return { type, variation, text: `${type} ${words}` };
  if (type === "NS-UNITDATA")
    return { type, text: `data (${bssgp?.type} ${bvci === SIGNALLING_BVCI ? "on BVCI 0" : "for a cell"})` };
  if (type === "NS-STATUS") return { type, text: `the SGSN's NS-STATUS with cause ${message.cause}` };
  return { type, text: `the SGSN's ${type}` };
}

export function operatorStimulus(command: OperatorCommand): Stimulus {
  return { type: `operator.${command}`, text: `the operator's command "${command}"` };
}

/** A PCU that keeps the SGSN's endpoints in an array has to close a gap after this deletion. */
export function leavesGapInList(message: Message, { sns }: Entity): boolean {
  const isNamed = (index: number): boolean =>
    endpointsOf(message).some((endpoint) => sameAddress(endpoint, sns.sgsnEndpoints[index] ?? message.to));
  const places = [...sns.sgsnEndpoints.keys()];
  return message.type === "SNS-DELETE" && places.some(isNamed) && !isNamed(places.length - 1);
}
