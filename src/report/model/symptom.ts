// What a finding says that the PCU did, without the numbers that vary from case to case. It reads the notation of PDUs.
import { IES, isIeName, type IeName } from "../../protocol/ns/codec/ies.js";
import { LAYOUTS, PDU_TYPES, type PduType } from "../../protocol/ns/codec/layouts.js";
import { distinct } from "../../lists.js";
import { answerTo } from "./pdu-tally.js";
import type { CaseResult, FindingResult, TraceLine } from "./schema.js";

export interface Symptom {
  /** Equal for two findings that show the same. */
  key: string;
  /** Something was due, and nothing came. */
  isSilence?: boolean;
  /** The finding names a fault of form in so many words. */
  isOfForm?: boolean;
  /** The messages and the IEs that the PCU sent wrongly, left out, or would not take. */
  types: PduType[];
  ies: IeName[];
}

export type Observed = Pick<FindingResult, "message" | "expected" | "actual" | "fatal">;
type Setting = Partial<Pick<CaseResult, "trace" | "logTail">>;

const IE_NAMES = Object.keys(IES).filter(isIeName);

/** The text without its times, counts, ids, addresses and octets. The code of a crash stays. */
export function withoutNumbers(text: string): string {
  return text
    .replace(/ on (NS-VC|endpoint) \d+/g, "")
    .replace(/\b(pdu|sdu|ip4|ip6|address)=\S+( octets\))?/g, "$1=#")
    .replace(/(?<!\w|code )(0x[\da-f]+|\d+(\.\d+)*)( (ms|s|min)\b)?/gi, "#");
}

function typesIn(text: string): PduType[] {
  const words: string[] = text.match(/\bS?NS(-[A-Z]+)+/g) ?? [];
  return PDU_TYPES.filter((type) => words.includes(type));
}

const leadingType = (text = ""): PduType | undefined => typesIn(text.split(" ")[0] ?? "")[0];
const typeWithCode = (hex = ""): PduType[] => PDU_TYPES.filter((type) => LAYOUTS[type].code === parseInt(hex.slice(0, 2), 16));

function fieldsIn(text: string): Map<string, string> {
  return new Map([...text.replace(/\[.*\]/, "").matchAll(/(\w+)=([^\s,]+)/g)].map(([, name = "", value = ""]) => [name, value]));
}

function wrongFields(expected: string, actual: string): IeName[] {
  const [due, given] = [fieldsIn(expected), fieldsIn(actual)];
  const wrong = IE_NAMES.filter(
    (name) =>
      due
        .get(name)
        ?.split("|")
        .includes(given.get(name) ?? "") === false ||
      (given.has(name) && expected.includes(`without ${name}`)),
  );
  // The cause decides which other IEs there are.
  return wrong.includes("cause") ? ["cause"] : wrong;
}

const lastStimulus = (trace: readonly TraceLine[]): number =>
  trace.findLastIndex(({ kind, role }) => kind === "sent" && role === undefined);

/** A watcher reports only that the answer stayed away, where a script names the NS-STATUS that came in its place. */
function refusalOf(due: readonly PduType[], trace: readonly TraceLine[]): string | undefined {
  return trace.find(({ kind, text }, index) => {
    const quoted = kind === "received" && leadingType(text) === "NS-STATUS" && fieldsIn(text).get("pdu");
    if (!quoted || !typeWithCode(quoted).some((type) => due.some((answer) => answer === `${type}-ACK`))) return false;
    const request = trace.findLastIndex((line) => line.kind === "sent" && line.hex?.startsWith(quoted.slice(0, 2)));
    return request < index;
  })?.text;
}

/** The SGSN's last word, if that was the answer to the very request that the PCU then made again. */
function ignoredAnswer(trace: readonly TraceLine[]): PduType[] {
  const offence = trace.findIndex(({ offending }) => offending);
  const request = leadingType(trace[offence]?.text);
  const answer = request && answerTo(request);
  const last = trace.slice(0, offence).findLast(({ kind, role }) => kind === "sent" && role !== "routine");
  return answer && leadingType(last?.text) === answer ? [answer] : [];
}

function ofCrash({ message }: Observed, { trace = [], logTail = [] }: Setting): Symptom {
  const lastWords = logTail.findLast((line) => /[Aa]ssert|panic|\w(Error|Exception)\b/.test(line)) ?? "";
  return { key: withoutNumbers(`${message} ${lastWords}`), types: typeWithCode(trace[lastStimulus(trace)]?.hex), ies: [] };
}

function ofForm(type: string, fault: string): Symptom {
  const ies = IE_NAMES.filter((name) => fault.startsWith(`${IES[name].label} `));
  return { key: `${type} ${withoutNumbers(fault.replace(/, which cause .*/, ""))}`, types: typesIn(type), ies };
}

function ofPdu(type: PduType, actual: string, { message, expected = "" }: Observed, due: PduType[]): Symptom {
  const fields = fieldsIn(actual);
  const wrong = due.includes(type) ? wrongFields(expected, actual) : [];
  // A field that is wrong because its IE is malformed is that fault of form over again.
  const form = ofForm(type, /\(([A-Z][^()]*)\)/.exec(actual)?.[1] ?? "");
  if (wrong.length > 0 && wrong.every((name) => form.ies.includes(name))) return form;
  const isRefusal = type === "NS-STATUS" && !due.includes(type) && !message.endsWith("nothing called for");
  const refused = isRefusal ? typeWithCode(fields.get("pdu")) : [];
  const sdu = /\[([A-Z-]+)/.exec(actual)?.[1];
  // Where the PDU that was due came with the fields that were due, only the words say what is wrong with it.
  const complaint = due.includes(type) && wrong.length === 0 ? withoutNumbers(message) : wrong.join();
  return {
    key: [type, !isRefusal && fields.get("cause"), sdu, complaint].join(" "),
    types: [refused, due, [type]].find((types) => types.length > 0) ?? [],
    ies: refused.length > 0 && /\bCause\b/.test(message) ? ["cause"] : wrong,
  };
}

export function symptomOf(finding: Observed, setting: Setting = {}): Symptom {
  const { message, expected = "", actual = "" } = finding;
  const { trace = [] } = setting;
  if (finding.fatal) return ofCrash(finding, setting);

  const [, malformed = "", fault] = /^the PCU sent a malformed (\S+): (.*)$/.exec(message) ?? [];
  if (fault !== undefined) return { ...ofForm(malformed, fault), isOfForm: true };

  const isUnwanted = /^(no|at most) |, then a pause$/.test(expected);
  const due = isUnwanted ? [] : typesIn(expected);
  const isSilence = due.length > 0 && (actual ? actual.startsWith("nothing") : /\bnot (reported|answered)\b/.test(message));
  const came = (isSilence && refusalOf(due, trace)) || actual;
  const type = leadingType(came);
  if (type && (isUnwanted || due.length > 0)) {
    const symptom = ofPdu(type, came, finding, due);
    return { ...symptom, types: [...symptom.types, ...(isUnwanted ? ignoredAnswer(trace) : [])] };
  }
  if (isSilence) {
    const requests = PDU_TYPES.filter((request) => due.some((answer) => answer === `${request}-ACK`));
    return { key: `no ${due.join()}`, isSilence, types: [...requests, ...due], ies: [] };
  }

  const named = typesIn(`${message} ${expected}`);
  const isMeasure = named.length > 0 && /^#( in all)?$/.test(withoutNumbers(actual));
  const offender = type ?? leadingType(trace.find(({ offending }) => offending)?.text);
  return {
    key: isMeasure ? `${named.join()} ${withoutNumbers(actual)}` : withoutNumbers(message),
    types: distinct(offender && !isMeasure ? [offender] : named),
    ies: [],
  };
}
