// The answers that the PCU has to give to the SGSN's requests, and the identifiers in its own requests.
import { sameAddress } from "../../../platform/address.js";
import { allowance } from "../../../settings/settings.js";
import type { ProblemKind } from "../codec/decode.js";
import { formOf } from "../form.js";
import type { Message } from "../message.js";
import { PROCEDURES, requestsIn, type RequestType } from "../procedures.js";
import { LinkState } from "../state/link-state.js";
import { matchesIdentifiers } from "../state/read-reset-block.js";
import { Watch, type Expectation } from "../watch.js";
import { RESET_BLOCK, watcher } from "../watcher.js";
import { hasNoRecentStimulus, ruleTestedBy } from "./conditions.js";

const REQUESTS = requestsIn("reset-block", "sgsn");
const ANSWER_RULES: Partial<Record<RequestType, string>> = {
  "NS-RESET": "7.3-c",
  "NS-BLOCK": "7.2-f",
  "NS-UNBLOCK": "7.2-m",
  "NS-ALIVE": "manual-g",
};
const SURPLUS_RULES: Partial<Record<ProblemKind, string>> = {
  "unknown-ie": "10.1.1-a",
  "too-long": "8.1.3-b",
  repeated: "8.1.3-e",
};
/** The highest IE tag that the specification assigns. */
const LAST_TAG = 0x0b;

/** Expects the answer to a request, if the PCU certainly has to give one in the current state. */
function expectAnswer(watch: Watch, request: Message, link: LinkState, expectation: Expectation): void {
  const { entity, settings } = watch;
  const isAlive = (): boolean => link.isAlive;
  if (request.type === "NS-ALIVE") return watch.expect("NS-ALIVE-ACK", { ...expectation, on: link, while: isAlive });
  if (settings.dialect !== "reset-block") return;
  if (request.type === "NS-RESET" && link.isInUse) {
    const own = link.nsvci === undefined ? {} : { nsvci: link.nsvci, nsei: entity.nsei };
    watch.expect({ type: "NS-RESET-ACK", ...own }, { ...expectation, on: link, while: () => !link.isForgotten });
  } else if (request.type === "NS-BLOCK" && entity.named(request.nsvci)?.isInUse) {
    watch.expect({ type: "NS-BLOCK-ACK", nsvci: request.nsvci }, { ...expectation, while: isAlive });
  } else if (request.type === "NS-UNBLOCK") {
    const where = ({ type, from, nsvci }: Message): boolean =>
      type === "NS-BLOCK" ? (link.nsvci ?? nsvci) === nsvci : sameAddress(from, link.pcu);
    watch.expect(["NS-UNBLOCK-ACK", "NS-BLOCK"], { ...expectation, where, while: isAlive });
  }
}

export const ANSWERS = [
  watcher(
    "alive-answered",
    {
      title: "answers every NS-ALIVE where it was asked, while the link is alive",
      checks: ["7.4-b", "7.4b-b", "manual-g"],
      occasion: "NS-ALIVE from the SGSN on a link that is alive",
    },
    (watch) =>
      watch.fromSgsn("NS-ALIVE", (request, link) =>
        expectAnswer(watch, request, link, { otherwise: "NS-ALIVE was not answered" }),
      ),
  ),

  watcher(
    "reset-acknowledged",
    {
      title: "acknowledges every NS-RESET with its own identifiers, in any state",
      checks: ["7.3-c", "7.3.1-c", "7.3.1-d", "manual-d", "10.1.2-a"],
      dialects: RESET_BLOCK,
      occasion: "NS-RESET from the SGSN",
    },
    (watch) =>
      watch.fromSgsn("NS-RESET", (request, link) => {
        const mismatchRule = request.nsvci === link.nsvci ? "7.3.1-d" : "7.3.1-c";
        const rule = matchesIdentifiers(watch.entity, link, request) ? "7.3-c" : mismatchRule;
        expectAnswer(watch, request, link, { rule: ruleTestedBy(request, rule), otherwise: "NS-RESET was not acknowledged" });
      }),
  ),

  watcher(
    "reset-acknowledged-first",
    {
      title: "never tests an NS-VC ahead of its NS-RESET-ACK",
      checks: ["7.3-e"],
      dialects: RESET_BLOCK,
      restsOn: "timers",
      occasion: "NS-RESET from the SGSN while no test is due",
    },
    (watch) =>
      watch.fromSgsn("NS-RESET", (request, link) => {
        const { entity, settings } = watch;
        const test = link.series.get("NS-ALIVE");
        const nextTest = (test?.last.at ?? -Infinity) + settings.timers.test - allowance(settings, settings.timers.test);
        const isBetweenTests = link.isTested && !test?.isPending && !test?.isUncertain && nextTest > entity.afterRoundTrip;
        if (!link.isAlive || !isBetweenTests || !hasNoRecentStimulus(watch, link) || !matchesIdentifiers(entity, link, request))
          return;
        watch.receive(["NS-RESET-ACK", "NS-ALIVE"], link, (offending) =>
          watch.check(offending.type !== "NS-ALIVE", {
            kind: "unexpected",
            detail: "NS-ALIVE came ahead of NS-RESET-ACK",
            expected: "NS-RESET-ACK first",
            offending,
          }),
        );
      }),
  ),

  watcher(
    "block-acknowledged",
    {
      title: "acknowledges every NS-BLOCK with the NS-VCI, while the link is alive",
      checks: ["7.2-f", "7.2.1-e", "7.2-g", "manual-e", "10.1.2-a"],
      dialects: RESET_BLOCK,
      occasion: "NS-BLOCK from the SGSN on an NS-VC that is alive",
    },
    (watch) =>
      watch.fromSgsn("NS-BLOCK", (request, link) => {
        const named = watch.entity.named(request.nsvci);
        const ownRule = link.isBlocked ? "7.2.1-e" : "7.2-f";
        const rule = named === link ? ownRule : "7.2-g";
        expectAnswer(watch, request, link, { rule: ruleTestedBy(request, rule), otherwise: "NS-BLOCK was not acknowledged" });
      }),
  ),

  watcher(
    "unblock-answered",
    {
      title: "acknowledges or refuses every NS-UNBLOCK, while the link is alive",
      checks: ["7.2-m", "7.2.1-f", "manual-f"],
      dialects: RESET_BLOCK,
      occasion: "NS-UNBLOCK from the SGSN on an NS-VC that is alive",
    },
    (watch) =>
      watch.fromSgsn("NS-UNBLOCK", (request, link) =>
        expectAnswer(watch, request, link, {
          rule: link.isInService ? "7.2.1-f" : "7.2-m",
          otherwise: "NS-UNBLOCK was not answered",
        }),
      ),
  ),

  watcher(
    "unblock-acknowledged-first",
    {
      title: "sends no data ahead of its NS-UNBLOCK-ACK",
      checks: ["7.2-p"],
      dialects: RESET_BLOCK,
      needsBssgp: true,
      occasion: "NS-UNBLOCK from the SGSN on a blocked NS-VC",
    },
    (watch) =>
      watch.fromSgsn("NS-UNBLOCK", (_request, link) => {
        if (!link.isBlocked || link.pending("NS-UNBLOCK")) return;
        watch.receive(["NS-UNBLOCK-ACK", "NS-BLOCK", "NS-UNITDATA"], link, (offending) => {
          const isRefusal = offending.type === "NS-BLOCK";
          const detail = "data came ahead of NS-UNBLOCK-ACK";
          if (!isRefusal) watch.check(offending.type === "NS-UNBLOCK-ACK", { kind: "unexpected", detail, offending });
        });
      }),
  ),

  watcher(
    "surplus-skipped",
    {
      title: "answers every request that has an unknown, repeated or overlong IE",
      checks: ["10.1.1-a", "8.1.3-b", "8.1.3-d", "8.1.3-e"],
      occasion: "a request with such an IE",
      dependsOn: ["alive-answered"],
    },
    (watch) => {
      // If an ordinary NS-ALIVE gets no answer either, the extra IE is not the cause.
      let ignoresTests = false;
      watch.fromSgsn("NS-ALIVE", (_request, link) => (ignoresTests ||= link.isAlive));
      watch.fromPcu("NS-ALIVE-ACK", () => (ignoresTests = false));
      watch.fromSgsn(
        REQUESTS,
        (request, link) => {
          if (request.type === "NS-ALIVE" && ignoresTests) return;
          const [problem, other] = request.problems;
          const isForeign = problem?.kind === "unknown-ie" && (request.bytes[problem.offset] ?? 0) <= LAST_TAG;
          const rule = isForeign ? "8.1.3-d" : problem && SURPLUS_RULES[problem.kind];
          if (rule && !other)
            expectAnswer(watch, request, link, {
              rule,
              ignoresMalformed: true,
              otherwise: `${request.type} was not accepted (${problem?.message})`,
            });
        },
        "odd",
      );
    },
  ),

  watcher(
    "cause-not-essential",
    {
      title: "answers every request whose Cause is missing, empty or reserved",
      checks: ["8.2.1-a", "8.1.3-c"],
      dialects: RESET_BLOCK,
      occasion: "NS-RESET or NS-BLOCK with such a Cause",
    },
    (watch) =>
      watch.fromSgsn(
        ["NS-RESET", "NS-BLOCK"],
        (request, link) => {
          if (request.problems.every(({ ie, kind }) => ie === "cause" && !SURPLUS_RULES[kind] && kind !== "out-of-order"))
            expectAnswer(watch, request, link, {
              ignoresMalformed: true,
              otherwise: `${request.type} was not accepted (${request.problems[0]?.message})`,
            });
        },
        "odd",
      ),
  ),

  watcher(
    "answered-once",
    {
      title: "acknowledges nothing twice, and nothing that was not asked",
      checks: ["7.4-b", "7.4b-b", "manual-g", "7.3-c", "7.2-f", "7.2-m"],
      occasion: "an acknowledgement from a PCU that is watched from its start",
    },
    (watch) => {
      const owed = new Map<string, number>();
      watch.fromSgsn(REQUESTS, ({ type }) => void owed.set(type, (owed.get(type) ?? 0) + 1), "any");
      for (const type of watch.settings.dialect === "reset-block" ? REQUESTS : requestsIn("static", "sgsn")) {
        watch.fromPcu(PROCEDURES[type].answer, (offending) => {
          const count = owed.get(type) ?? 0;
          owed.set(type, Math.max(count - 1, 0));
          if (!watch.entity.assumptions.isFromStart) return;
          watch.check(count > 0, {
            rule: ANSWER_RULES[type],
            weight: "tolerable",
            kind: "unexpected",
            detail: `${offending.type} came, but no ${type} was left to answer`,
            offending,
          });
        });
      }
    },
  ),

  watcher(
    "own-identifiers",
    {
      title: "names its own NS-VC and NS entity in every request",
      checks: ["7.3-b", "7.2-c"],
      dialects: RESET_BLOCK,
      restsOn: "pdus",
      occasion: "NS-RESET or NS-BLOCK from a PCU whose identifiers are declared",
    },
    (watch) =>
      watch.fromPcu(["NS-RESET", "NS-BLOCK"], (offending, link) => {
        const { entity } = watch;
        if (!entity.assumptions.declared || formOf(offending) === "faulty") return;
        if (offending.type === "NS-BLOCK")
          watch.check(!entity.lacksNsvci(offending.nsvci), {
            rule: "7.2-c",
            basis: "content",
            kind: "wrong-content",
            fields: ["nsvci"],
            detail: "NS-BLOCK names an NS-VC that the PCU does not have",
            offending,
          });
        else
          watch.check(matchesIdentifiers(entity, link, offending), {
            basis: "content",
            kind: "wrong-content",
            fields: ["nsvci", "nsei"],
            detail: "NS-RESET has other identifiers than the settings",
            expected: `NS-RESET nsvci=${link.nsvci} nsei=${entity.nsei}`,
            offending,
          });
      }),
  ),
];
