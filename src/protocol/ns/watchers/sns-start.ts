// The size and configuration procedures of IP-SNS, and their order.
import { isIpv6, sameAddress } from "../../../platform/address.js";
import type { Pdu } from "../codec/decode.js";
import type { IeName } from "../codec/ies.js";
import { formOf } from "../form.js";
import type { Message } from "../message.js";
import { applyChange, hasBothWeights } from "../state/configuration.js";
import { SNS, watcher } from "../watcher.js";
import { EVERY_TYPE } from "./conditions.js";

const CAPACITY_CAUSES = ["invalid-nsvc-count", "invalid-ip4-count", "invalid-ip6-count"] as const;
export const isRefusedForCapacity = ({ cause }: Pdu): boolean => CAPACITY_CAUSES.some((known) => known === cause);

export const SNS_START = [
  watcher(
    "sns-size-contents",
    {
      title: "states its NSEI, its endpoints and room for their NS-VCs in every SNS-SIZE",
      checks: ["6.2.4-b", "6.2.4-a"],
      dialects: SNS,
      restsOn: "pdus",
      occasion: "SNS-SIZE",
    },
    (watch) =>
      watch.fromPcu("SNS-SIZE", (offending) => {
        const { assumptions, sns } = watch.entity;
        const { nsei, reset, maxNsvcs = 1, from } = offending;
        const check = (holds: boolean, field: IeName, fault: string, rule?: string): void =>
          watch.check(holds, {
            kind: "wrong-content",
            rule,
            basis: "content",
            fields: [field],
            detail: `SNS-SIZE ${fault}`,
            offending,
          });
        if (formOf(offending) === "faulty") return;
        check(nsei === (assumptions.declared?.nsei ?? nsei), "nsei", "has another NSEI than the settings");
        const countField = isIpv6(from.host) ? "ip6Count" : "ip4Count";
        check((offending[countField] ?? 0) > 0, countField, "announces no endpoint of the link's IP version");
        check(maxNsvcs > 0, "maxNsvcs", "has room for no NS-VC");
        if (assumptions.isFromStart && !sns.size) check(reset === true, "reset", "lacks the reset bit at the start", "6.2.4-a");
      }),
  ),

  watcher(
    "sns-config-contents",
    {
      title: "never lists more endpoints than it announced, nor all without a weight",
      checks: ["6.2.5-b"],
      dialects: SNS,
      occasion: "the PCU's SNS-SIZE and its last SNS-CONFIG",
      dependsOn: ["sns-size-contents"],
    },
    (watch) =>
      watch.fromPcu("SNS-CONFIG", (offending) => {
        const { size, pcuEndpoints } = watch.entity.sns;
        if (!size || !offending.end || formOf(offending) === "faulty") return;
        const all = applyChange(pcuEndpoints, offending);
        const announced = (size.ip4Count ?? 0) + (size.ip6Count ?? 0);
        watch.check(all.length <= announced, {
          kind: "wrong-content",
          detail: `SNS-CONFIG lists more endpoints (${all.length}) than SNS-SIZE announced (${announced})`,
          offending,
        });
        watch.check(hasBothWeights(all), {
          basis: "content",
          // The weights may be in an earlier part.
          cannotBeLoss: false,
          kind: "wrong-content",
          detail: "SNS-CONFIG has no signalling weight or no data weight",
          offending,
        });
      }),
  ),

  watcher(
    "sns-config-after-size",
    {
      title: "sends SNS-CONFIG whenever SNS-SIZE is accepted, and only then",
      checks: ["6.2.4-c", "6.2.5-a"],
      dialects: SNS,
      occasion: "SNS-SIZE and SNS-CONFIG",
    },
    (watch) => {
      const { sns, roundTrip } = watch.entity;
      watch.fromPcu("SNS-CONFIG", (offending) => {
        if (sns.isSure)
          watch.check(sns.isSizeAccepted, {
            kind: "unexpected",
            detail: "SNS-CONFIG came though SNS-SIZE was not accepted",
            expected: "no SNS-CONFIG",
            offending,
          });
      });
      watch.on("ended", ({ series: { type, ending, last } }) => {
        if (ending !== "answered" || !(type === "SNS-SIZE" || (type === "SNS-CONFIG" && !last.end))) return;
        const { size } = sns;
        watch.expect("SNS-CONFIG", {
          rule: "6.2.5-a",
          otherwise: "the configuration did not go on",
          within: 4 * roundTrip,
          settings: ["responseTimeout"],
          while: () => sns.isSure && sns.size === size,
        });
      });
    },
  ),

  watcher(
    "sns-nothing-before-configured",
    {
      title: "never tests or uses an endpoint until both sides are configured",
      checks: ["6.2.5-d"],
      dialects: SNS,
      occasion: "a configuration that is under way",
    },
    (watch) =>
      watch.fromPcu(EVERY_TYPE, (offending) => {
        const { sns } = watch.entity;
        const mayBeOld = sns.mayPrecedeSize(offending, watch.entity.roundTrip);
        if (!sns.isSure || mayBeOld || (sns.isSgsnConfigSent && sns.pcuConfiguredAt !== undefined)) return;
        const { type } = offending;
        watch.check(type !== "NS-ALIVE" && type !== "NS-UNITDATA", {
          kind: "unexpected",
          detail: `${type} came before the configuration was complete`,
          expected: `no ${type}`,
          offending,
        });
      }),
  ),

  watcher(
    "sns-config-acknowledged",
    {
      title: "acknowledges every SNS-CONFIG of the SGSN's, and refuses a list without weights",
      checks: ["6.2.5-c", "6.2.5.1-b"],
      dialects: SNS,
      occasion: "SNS-CONFIG from the SGSN, soon after the PCU's",
    },
    (watch) =>
      watch.fromSgsn("SNS-CONFIG", (offer, link) => {
        const { sns } = watch.entity;
        const { size } = sns;
        if (
          sns.isSgsnConfigSent ||
          sns.openRequest ||
          offer.at - (sns.pcuConfiguredAt ?? -Infinity) > watch.settings.timers.snsProv / 2
        )
          return;
        const isUsable = !offer.end || hasBothWeights(applyChange(sns.sgsnEndpoints, offer));
        const check = (offending: Message): void => {
          if (isUsable)
            watch.check(offending.cause === undefined || isRefusedForCapacity(offending), {
              kind: "wrong-content",
              fields: ["cause"],
              detail: "a valid SNS-CONFIG was refused",
              offending,
            });
          else
            watch.check(offending.cause === "invalid-weights", {
              rule: "6.2.5.1-b",
              basis: "content",
              kind: "wrong-content",
              fields: ["cause"],
              detail: "a configuration without both weights was not refused for that",
              expected: "SNS-CONFIG-ACK cause=invalid-weights",
              offending,
            });
        };
        const holds = (): boolean => sns.isSure && sns.size === size;
        watch.expect("SNS-CONFIG-ACK", {
          where: ({ to }) => sameAddress(to, link.sgsn),
          otherwise: "SNS-CONFIG was not acknowledged",
          while: holds,
          then: check,
        });
      }),
  ),
];
