import { allCases } from "../catalogue/cases.js";

/** What holds for every lawful PCU. A finding is named after the invariant that it breaks, and its message begins with `breach`. */
export const INVARIANTS = {
  crash: { title: "stays up", breach: "", rules: [] },
  "malformed-pdu": { title: "sends only well-formed PDUs", breach: "the PCU sent a malformed", rules: ["9.1-a"] },
  "data-while-blocked": { title: "sends no data on a blocked NS-VC", breach: "data came on a blocked NS-VC", rules: ["7.2-i"] },
  "deleted-endpoint-used": {
    title: "sends nothing to a deleted endpoint",
    breach: "a deleted endpoint is in use",
    rules: ["6.2.7-a"],
  },
  "data-not-carried": { title: "carries data while it is in service", breach: "data was not carried", rules: ["manual-k"] },
  "alive-unanswered": { title: "answers NS-ALIVE", breach: "NS-ALIVE was not answered", rules: ["7.4-b", "7.4b-b"] },
  "reset-unacknowledged": { title: "acknowledges NS-RESET", breach: "NS-RESET was not acknowledged", rules: ["7.3-c"] },
  "block-unacknowledged": { title: "acknowledges NS-BLOCK", breach: "NS-BLOCK was not acknowledged", rules: ["7.2-f"] },
  "unblock-unanswered": { title: "acknowledges or refuses NS-UNBLOCK", breach: "NS-UNBLOCK was not answered", rules: ["7.2-m"] },
  "add-unacknowledged": { title: "acknowledges a valid SNS-ADD", breach: "a valid SNS-ADD was not accepted", rules: ["6.2.6-a"] },
  "delete-unacknowledged": {
    title: "acknowledges a valid SNS-DELETE",
    breach: "a valid SNS-DELETE was not accepted",
    rules: ["6.2.7-a"],
  },
  "reweight-unacknowledged": {
    title: "acknowledges a valid SNS-CHANGEWEIGHT",
    breach: "a valid SNS-CHANGEWEIGHT was not accepted",
    rules: ["6.2.8-a"],
  },
  "no-reconnect": {
    title: "reconnects after an outage",
    breach: "the PCU did not reconnect after an outage",
    rules: ["manual-h", "7.4b-g"],
  },
  "no-unblock-after-outage": {
    title: "unblocks the NS-VC that it reset",
    breach: "the PCU left the NS-VC blocked after its own reset",
    rules: ["7.3-g"],
  },
} satisfies Record<string, { title: string; breach: string; rules: string[] }>;

export type Symptom = keyof typeof INVARIANTS;

export const SYMPTOMS = Object.keys(INVARIANTS) as Symptom[];

/** All that a file of known failures may list. */
export function excusableIds(): string[] {
  return [...allCases().map(({ id }) => id), ...SYMPTOMS.map(findingId)];
}

export const findingId = (symptom: Symptom): string => `explore/${symptom}`;
