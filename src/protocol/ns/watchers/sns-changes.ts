// Changes of the IP-SNS endpoints, and which traffic may go to which endpoint.
import { sameAddress } from "../../../platform/address.js";
import { SIGNALLING_BVCI } from "../../bssgp/codec.js";
import type { Cause } from "../codec/causes.js";
import type { Message } from "../message.js";
import { CHANGES, type ChangeType } from "../procedures.js";
import { applyChange, Configuration, isAmong } from "../state/configuration.js";
import { LinkState } from "../state/link-state.js";
import { tlliOf } from "../state/mobiles.js";
import { Watch, type Expectation, type Types } from "../watch.js";
import { SNS, watcher, type Watcher } from "../watcher.js";
import { isOnlyOneInFlight, ruleTestedBy, signallingLinks } from "./conditions.js";
import { isRefusedForCapacity } from "./sns-start.js";
import { followPlacements, mobileName } from "./uplink.js";

/** The cause and the rule for each refusal. */
const REFUSALS: Record<string, [cause: Cause, rule: string]> = {
  "SNS-ADD duplicate": ["protocol-error", "6.2.6.1-c"],
  "SNS-DELETE unknown-endpoint": ["unknown-ip-endpoint", "6.2.7.1-a"],
  "SNS-DELETE unknown-address": ["unknown-ip-address", "6.2.7.1-c"],
  "SNS-CHANGEWEIGHT unknown-endpoint": ["unknown-ip-endpoint", "6.2.8.1-b"],
  "SNS-CHANGEWEIGHT no-weight": ["invalid-weights", "6.2.8.1-a"],
};

/**
 * Expects SNS-ACK for a change that came from a signalling endpoint. It has to go to that endpoint, unless the change removes the
 * endpoint or its signalling weight.
 */
function expectAck(watch: Watch, change: Message, link: LinkState, expectation: Expectation): void {
  const { sns } = watch.entity;
  const { size } = sns;
  if (sns.openRequest || !link.isAlive || !signallingLinks(watch).includes(link)) return;
  const stays = applyChange(sns.sgsnEndpoints, change).some(
    (endpoint) => endpoint.signalling > 0 && sameAddress(endpoint, link.sgsn),
  );
  const where = ({ to }: Message): boolean => !stays || sameAddress(to, link.sgsn);
  const holds = (): boolean => sns.size === size && !link.mayBeLost && sns.isSure;
  watch.expect({ type: "SNS-ACK", nsei: change.nsei, transaction: change.transaction }, { ...expectation, where, while: holds });
}

function accepted(name: string, type: ChangeType, checks: string[]): Watcher {
  return watcher(
    `sns-${name}-acknowledged`,
    { title: `accepts every valid ${type}`, checks: [...checks, "10.1.2-a"], dialects: SNS, occasion: `a valid ${type}` },
    (watch) =>
      watch.fromSgsn(type, (change, link) => {
        const otherwise = `a valid ${type} was not accepted`;
        const rule = ruleTestedBy(change, change.address === undefined ? undefined : "6.2.7-b");
        // A PCU that has no capacity left may refuse any SNS-ADD.
        const then = (offending: Message): void =>
          watch.check(offending.cause === undefined || (type === "SNS-ADD" && isRefusedForCapacity(offending)), {
            basis: "content",
            kind: "wrong-content",
            rule,
            fields: ["cause"],
            detail: `${otherwise}: it was refused as ${offending.cause}`,
            expected: "SNS-ACK without cause",
            offending,
          });
        if (change.nsei === watch.entity.nsei && !watch.entity.sns.errorIn(change))
          expectAck(watch, change, link, { rule, otherwise, then });
      }),
  );
}

/** Calls `handler` for the PCU's PDUs of these types, but only while the endpoints are certain. */
function whileSettled(watch: Watch, types: Types, handler: (message: Message, sns: Configuration) => void): void {
  const { sns } = watch.entity;
  watch.fromPcu(types, (message) => {
    if (sns.isInForce && !sns.openRequest && message.at > sns.effectiveFrom) handler(message, sns);
  });
}

const IN_USE = ["NS-ALIVE", "NS-UNITDATA"] as const;

export const SNS_CHANGES = [
  accepted("add", "SNS-ADD", ["6.2.6-a"]),
  accepted("delete", "SNS-DELETE", ["6.2.7-a", "6.2.7-b"]),
  accepted("reweight", "SNS-CHANGEWEIGHT", ["6.2.8-a"]),

  watcher(
    "sns-change-refused",
    {
      title: "refuses every change that does not fit, once and with its cause",
      checks: ["6.2.6.1-c", "6.2.7.1-a", "6.2.7.1-c", "6.2.8.1-a", "6.2.8.1-b"],
      dialects: SNS,
      occasion: "a change that names the wrong endpoints or leaves no weight",
    },
    (watch) =>
      watch.fromSgsn(CHANGES, (change, link) => {
        const { type, nsei, transaction } = change;
        const error = watch.entity.sns.errorIn(change);
        const [cause, rule] = REFUSALS[`${type} ${error}`] ?? [];
        const otherwise = `${type} was not refused as ${cause}`;
        const then = (offending: Message): void => {
          watch.check(offending.cause === cause || (type === "SNS-ADD" && isRefusedForCapacity(offending)), {
            rule,
            kind: "wrong-content",
            fields: ["cause"],
            detail: otherwise,
            expected: `SNS-ACK cause=${cause}`,
            offending,
          });
          if (offending.cause !== undefined)
            watch.forbid({ type: "SNS-ACK", transaction, cause: undefined }, { rule, otherwise: `${type} was answered twice` });
        };
        if (cause && nsei === watch.entity.nsei) expectAck(watch, change, link, { rule, otherwise, then });
      }),
  ),

  watcher(
    "sns-cut-off-change-not-accepted",
    {
      title: "never accepts a change that ends inside its list or its address",
      checks: ["6.2-a"],
      dialects: SNS,
      restsOn: "pdus",
      occasion: "such a change",
    },
    (watch) =>
      watch.fromSgsn(
        CHANGES,
        (change, link) => {
          const { type, transaction, problems } = change;
          const isCutOff = problems.some(({ kind }) => kind === "cut-off");
          if (!isCutOff || transaction === undefined || !link.isAlive || !isOnlyOneInFlight(watch, link, change)) return;
          const otherwise = `${type} was accepted, though it is cut off`;
          watch.forbid({ type: "SNS-ACK", transaction, cause: undefined }, { otherwise });
        },
        "faulty",
      ),
  ),

  watcher(
    "deleted-endpoint-unused",
    {
      title: "never sends to or from an endpoint that was deleted",
      checks: ["6.2.7-a", "6.2.7-b", "6.2.6-b"],
      dialects: SNS,
      occasion: "a deleted endpoint",
    },
    (watch) =>
      whileSettled(watch, IN_USE, (offending, { deleted, deletedHosts, series }) => {
        const { to, from, link } = offending;
        if (deleted.sgsnEndpoints.length > 0)
          watch.check(!isAmong(deleted.sgsnEndpoints, to), {
            kind: "unexpected",
            rule: deleted.sgsnEndpoints.some(({ host }) => deletedHosts.includes(host)) ? "6.2.7-b" : "6.2.7-a",
            detail: "a deleted endpoint is in use",
            expected: `nothing on ${link}`,
            offending,
          });
        if (deleted.pcuEndpoints.length === 0 || series.get("SNS-ADD")?.isPending) return;
        watch.check(!deleted.pcuEndpoints.some(({ port }) => port === from.port), {
          rule: "6.2.6-b",
          kind: "unexpected",
          detail: "a deleted endpoint is in use: the PCU's own",
          offending,
        });
      }),
  ),

  watcher(
    "unlisted-endpoint-unused",
    {
      title: "never sends to an endpoint that the SGSN has not listed",
      checks: ["6.2.1-a", "6.2.1-b"],
      dialects: SNS,
      occasion: "a complete configuration",
    },
    (watch) =>
      whileSettled(watch, IN_USE, (offending, sns) => {
        const { to, link } = offending;
        const listed = [...sns.sgsnEndpoints, ...sns.deleted.sgsnEndpoints];
        const isListed = isAmong(listed, to);
        // The rule about the pre-configured endpoint is tested only while that endpoint is not listed.
        const isAboutFirst = sns.size && (isListed ? !isAmong(listed, sns.size.to) : sameAddress(sns.size.to, to));
        const rule = isAboutFirst ? "6.2.1-a" : "6.2.1-b";
        watch.check(isListed, {
          rule,
          kind: "unexpected",
          detail: `${link} is in use, but is not listed`,
          expected: `nothing on ${link}`,
          offending,
        });
      }),
  ),

  watcher(
    "signalling-follows-weights",
    {
      title: "never sends signalling to an endpoint without a signalling weight",
      checks: ["4.4.2-a", "6.2.6-b"],
      dialects: SNS,
      occasion: "signalling while an endpoint has no signalling weight",
    },
    (watch) =>
      whileSettled(watch, ["NS-UNITDATA", ...CHANGES], (offending, sns) => {
        const { type, bvci = SIGNALLING_BVCI, to, link } = offending;
        if (bvci !== SIGNALLING_BVCI || sns.sgsnEndpoints.every(({ signalling }) => signalling > 0)) return;
        const rule = type === "NS-UNITDATA" ? "4.4.2-a" : "6.2.6-b";
        watch.check(sns.endpointAt(to)?.signalling !== 0, {
          rule,
          kind: "wrong-path",
          detail: `signalling went to ${link}, whose signalling weight is 0`,
          offending,
        });
      }),
  ),

  watcher(
    "data-follows-weights",
    {
      title: "never sends a new flow to an endpoint without a data weight",
      checks: ["4.4.2-b"],
      dialects: SNS,
      needsBssgp: true,
      occasion: "a cell's data while an endpoint has no data weight",
      dependsOn: ["data-on-its-bvci"],
    },
    (watch) => {
      // A flow may stay where it is when the weights change, until its BVC is reset.
      let mayHaveOldFlows = false;
      let newFrom = -Infinity;
      const isNewlyPlaced = followPlacements(watch);
      watch.fromPcu("SNS-SIZE", () => void (mayHaveOldFlows = false));
      watch.fromSgsn("SNS-CHANGEWEIGHT", () => void (mayHaveOldFlows = true), "any");
      whileSettled(watch, "NS-UNITDATA", (offending, sns) => {
        const { bvci, bssgp, to, link, at } = offending;
        if (bssgp?.type === "BVC-RESET-ACK" && bssgp.bvci === SIGNALLING_BVCI && mayHaveOldFlows) {
          mayHaveOldFlows = false;
          newFrom = watch.entity.afterRoundTrip;
        }
        const isNewFlow = tlliOf(offending) === undefined ? !mayHaveOldFlows && at > newFrom : isNewlyPlaced(offending);
        if (!bvci || !isNewFlow || sns.sgsnEndpoints.every(({ data }) => data > 0)) return;
        watch.check(sns.endpointAt(to)?.data !== 0, {
          kind: "wrong-path",
          detail: `${tlliOf(offending) === undefined ? "a cell's data" : `the data of ${mobileName(offending)}`} went to ${link}, whose data weight is 0`,
          offending,
        });
      });
    },
  ),

  watcher(
    "sns-new-transaction",
    {
      title: "gives every change of its own a new Transaction ID",
      checks: ["6.2.6-b"],
      dialects: SNS,
      occasion: "two different changes by the PCU",
      provokedWith: ["operator.add", "operator.delete"],
    },
    (watch) => {
      let before: Message | undefined;
      watch.fromPcu("SNS-SIZE", () => void (before = undefined));
      watch.fromPcu(CHANGES, (offending) => {
        if (before && Buffer.compare(before.bytes, offending.bytes) !== 0)
          watch.check(before.transaction !== offending.transaction, {
            kind: "wrong-content",
            fields: ["transaction"],
            detail: `${offending.type} has the Transaction ID of the change before`,
            offending,
          });
        before = offending;
      });
    },
  ),
];
