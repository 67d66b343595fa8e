// The PDUs that the PCU has to ignore.
import { formOf } from "../form.js";
import type { Message } from "../message.js";
import { answerTo, dialectsWith, requestsIn } from "../procedures.js";
import { LinkState } from "../state/link-state.js";
import { matchesIdentifiers } from "../state/read-reset-block.js";
import { Watch } from "../watch.js";
import { RESET_BLOCK, watcher } from "../watcher.js";
import { hasNoRecentStimulus, isOnlyOneInFlight, quotes } from "./conditions.js";

/** The rule that tells the PCU to ignore this acknowledgement. Returns undefined if it was asked for, or no rule applies. */
function ruleForUnsolicited({ entity, settings }: Watch, { type, nsvci }: Message, link: LinkState): string | undefined {
  if (!link.isAlive) return undefined;
  if (type === "NS-ALIVE-ACK") {
    if (link.pending("NS-ALIVE")) return undefined;
    return settings.dialect === "reset-block" ? "7.4.1-a" : "7.4b-c";
  }
  if (settings.dialect !== "reset-block" || !link.isIdle) return undefined;
  if (type === "NS-RESET-ACK") return link.pending("NS-RESET") ? undefined : "7.3.1-g";
  if (type === "NS-UNBLOCK-ACK") return link.isInService ? "7.2.1-i" : undefined;
  return entity.named(nsvci) === link && link.isBlocked ? "7.2.1-g" : undefined;
}

export const IGNORING = [
  watcher(
    "stray-ack-ignored",
    {
      title: "drops every acknowledgement that only confirms its state",
      checks: ["7.4.1-a", "7.4b-c", "7.3.1-g", "7.2.1-g", "7.2.1-i"],
      occasion: "an acknowledgement that the PCU did not ask for",
    },
    (watch) =>
      watch.fromSgsn(["NS-RESET-ACK", "NS-BLOCK-ACK", "NS-UNBLOCK-ACK", "NS-ALIVE-ACK"], (unsolicited, link) => {
        const { entity } = watch;
        const rule = ruleForUnsolicited(watch, unsolicited, link);
        const expectation = { rule, on: link, otherwise: `a stray ${unsolicited.type} was not ignored` };
        if (!rule) return;
        watch.forbid("NS-STATUS", { ...expectation, where: quotes(unsolicited), while: () => link.isAlive });
        if (watch.settings.dialect !== "reset-block" || !entity.assumptions.seesOperator || !hasNoRecentStimulus(watch, link))
          return;
        // On a blocked NS-VC, the PCU may be about to unblock anyway.
        if (link.isBlocked && unsolicited.type !== "NS-BLOCK-ACK") return;
        const isUndisturbed = (): boolean =>
          link.isAlive &&
          link.lastSignallingAt <= unsolicited.at &&
          entity.now > entity.operatorUntil &&
          !link.pending("NS-ALIVE");
        watch.forbid(["NS-RESET", "NS-UNBLOCK", { type: "NS-BLOCK", nsvci: link.nsvci }], {
          ...expectation,
          while: isUndisturbed,
        });
      }),
  ),

  watcher(
    "stray-ack-corrected",
    {
      title: "puts every acknowledgement right that contradicts its state",
      checks: ["7.2.1-h", "7.2.1-j"],
      dialects: RESET_BLOCK,
      occasion: "NS-BLOCK-ACK in service, or NS-UNBLOCK-ACK on a blocked NS-VC",
    },
    (watch) =>
      watch.fromSgsn(["NS-BLOCK-ACK", "NS-UNBLOCK-ACK"], (unsolicited, link) => {
        if (!link.isIdle || !hasNoRecentStimulus(watch, link)) return;
        const expectation = {
          otherwise: `a stray ${unsolicited.type} was not put right`,
          while: () => link.isAlive && link.isIdle && link.lastSignallingAt <= unsolicited.at,
        };
        if (unsolicited.type === "NS-UNBLOCK-ACK" && link.isBlocked)
          watch.expect("NS-BLOCK", { ...expectation, rule: "7.2.1-j" });
        if (unsolicited.type === "NS-BLOCK-ACK" && unsolicited.nsvci === link.nsvci && link.isInService)
          watch.expect("NS-UNBLOCK", { ...expectation, on: link });
      }),
  ),

  watcher(
    "mismatched-reset-ignored",
    {
      title: "never starts to unblock for an NS-RESET that has other identifiers",
      checks: ["7.3.1-c", "7.3.1-d"],
      dialects: RESET_BLOCK,
      occasion: "such an NS-RESET on an NS-VC in service",
    },
    (watch) =>
      watch.fromSgsn("NS-RESET", (request, link) => {
        const { entity } = watch;
        if (matchesIdentifiers(entity, link, request) || !link.isInService || !link.isIdle || !entity.assumptions.seesOperator)
          return;
        watch.forbid("NS-UNBLOCK", {
          rule: request.nsvci === link.nsvci ? "7.3.1-d" : "7.3.1-c",
          on: link,
          otherwise: "an NS-RESET with other identifiers reset the NS-VC",
          while: () => link.isInService && link.isIdle && entity.now > entity.operatorUntil,
        });
      }),
  ),

  watcher(
    "pending-reset-ignores",
    {
      title: "heeds nothing else while any reset of its own is unacknowledged",
      checks: ["7.3-i"],
      dialects: RESET_BLOCK,
      occasion: "a PDU from the SGSN while the PCU's NS-RESET is unanswered",
    },
    (watch) =>
      watch.fromSgsn(
        ["NS-ALIVE", "NS-BLOCK", "NS-UNBLOCK", "NS-UNITDATA", "NS-ALIVE-ACK", "NS-BLOCK-ACK", "NS-UNBLOCK-ACK"],
        (sent, link) => {
          const answer = answerTo(sent.type);
          // The PCU may report NS-ALIVE as not compatible with its state, because it is unconfirmed that clause 7 takes
          // precedence over the error handling of clause 8.
          const isAbout = (reaction: Message): boolean =>
            reaction.type !== "NS-STATUS" ||
            (sent.type === "NS-UNITDATA" && reaction.cause === "nsvc-blocked") ||
            (quotes(sent)(reaction) && !(sent.type === "NS-ALIVE" && reaction.cause === "pdu-not-compatible"));
          watch.forbid(answer ? [answer, "NS-STATUS"] : "NS-STATUS", {
            on: link,
            otherwise: `${formOf(sent) === "sound" ? "" : "a malformed "}${sent.type} was not ignored during the PCU's reset`,
            weight: formOf(sent) === "sound" ? undefined : "tolerable",
            where: (reaction) =>
              isAbout(reaction) && (sent.type !== "NS-BLOCK" || reaction.type === "NS-STATUS" || reaction.nsvci === sent.nsvci),
            while: () => link.isDead && link.isRunning("NS-RESET"),
          });
        },
        "any",
      ),
  ),

  watcher(
    "faulty-pdu-not-acted-on",
    {
      title: "never acknowledges a request that lacks or garbles an essential IE",
      checks: ["8.1.2-d", "8.1-a"],
      dialects: RESET_BLOCK,
      occasion: "such a request",
    },
    (watch) =>
      watch.fromSgsn(
        ["NS-RESET", "NS-BLOCK"],
        (sent, link) => {
          const rule = sent.problems.every(({ kind }) => kind === "missing") ? "8.1.2-d" : "8.1-a";
          const holds = (): boolean => link.isInUse && link.openRequests.length === 0 && isOnlyOneInFlight(watch, link, sent);
          watch.forbid(answerTo(sent.type) ?? [], {
            rule,
            on: link,
            otherwise: `a faulty ${sent.type} was acted on`,
            while: holds,
          });
        },
        "faulty",
      ),
  ),

  watcher(
    "unknown-type-ignored",
    { title: "never reports a PDU of unknown type", checks: ["8.1.2-a"], restsOn: "pdus", occasion: "a PDU of unknown type" },
    (watch) =>
      watch.fromSgsn(
        "UNKNOWN",
        (sent, link) => {
          if (link.isInUse && sent.bytes.length > 0)
            watch.forbid("NS-STATUS", { where: quotes(sent), otherwise: "a PDU of unknown type was not ignored" });
        },
        "any",
      ),
  ),

  watcher(
    "foreign-procedure-ignored",
    {
      title: "never takes part in a procedure of another dialect",
      checks: ["7.2-a", "7.3-a", "8.1.2-a"],
      restsOn: "pdus",
      occasion: "a request of another dialect",
    },
    (watch) => {
      const isIp = watch.settings.dialect !== "reset-block";
      watch.fromSgsn(
        requestsIn(isIp ? "reset-block" : "sns", "pcu").filter((type) => !dialectsWith(type).includes(watch.settings.dialect)),
        ({ type }, link) => {
          const ruleOnIp = type === "NS-RESET" ? "7.3-a" : "7.2-a";
          const rule = isIp ? ruleOnIp : "8.1.2-a";
          if (link.isInUse)
            watch.forbid(answerTo(type) ?? [], {
              rule,
              otherwise: `${type} was carried out, which this dialect does not have`,
            });
        },
        "any",
      );
    },
  ),

  watcher(
    "status-not-answered",
    {
      title: "never answers NS-STATUS with NS-STATUS",
      checks: ["7.5.1-a"],
      restsOn: "pdus",
      occasion: "NS-STATUS from the SGSN",
    },
    (watch) =>
      watch.fromSgsn(
        "NS-STATUS",
        (sent) => watch.forbid("NS-STATUS", { where: quotes(sent), otherwise: "NS-STATUS was answered" }),
        "any",
      ),
  ),
];
