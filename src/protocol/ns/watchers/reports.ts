// What the PCU has to report in NS-STATUS, and with which cause.
import { formOf, MAX_PDU_LENGTH } from "../form.js";
import type { Message } from "../message.js";
import { LinkState } from "../state/link-state.js";
import { Watch } from "../watch.js";
import { RESET_BLOCK, watcher } from "../watcher.js";
import { hasBvci, quotes, takesData } from "./conditions.js";

function checkReport(watch: Watch, sent: Message, offending: Message, isDemanded: boolean): void {
  const causes = isDemanded ? ["missing-essential-ie"] : ["invalid-essential-ie", "missing-essential-ie"];
  const expected = `NS-STATUS cause=${causes.join("|")}, quoting the PDU`;
  const rule = isDemanded ? "8.1.2-d" : "8.1.2-e";
  watch.check(causes.includes(String(offending.cause)), {
    rule,
    basis: "content",
    kind: "wrong-content",
    fields: ["cause"],
    detail: `a faulty ${sent.type} was reported ${offending.cause === undefined ? "without a cause" : `as ${offending.cause}`}`,
    expected,
    offending,
  });
  watch.check(!offending.pdu || quotes(sent)(offending), {
    rule: "9.2.7-a",
    basis: "content",
    kind: "wrong-content",
    fields: ["pdu"],
    detail: "NS-STATUS quotes something else than the faulty PDU",
    expected,
    offending,
  });
}

export const REPORTS = [
  watcher(
    "faulty-pdu-reported",
    {
      title: "reports every PDU that lacks or garbles an essential IE, with the cause for that",
      checks: ["8.1.2-d", "8.1.2-e", "9.2.7-a", "manual-i"],
      occasion: "such a PDU on a link that is alive",
    },
    (watch) => {
      const { entity, settings } = watch;
      const types =
        settings.dialect === "reset-block" ? (["NS-RESET", "NS-BLOCK", "NS-BLOCK-ACK", "NS-UNITDATA"] as const) : "NS-UNITDATA";
      watch.fromSgsn(
        types,
        (sent, link) => {
          const fitsState =
            sent.type === "NS-UNITDATA" ? link.isInService : sent.type !== "NS-BLOCK-ACK" || link.isRunning("NS-BLOCK");
          // With another PDU on its way, a report could be about either.
          const cannotBeReported = (other: Message): boolean =>
            other.at < sent.at - entity.roundTrip ||
            (formOf(other) === "sound" && other.type.startsWith("NS-ALIVE")) ||
            other.bssgp?.type.endsWith("ACK") === true;
          const isOnly = (): boolean => [...link.lastSent.values()].every((other) => other === sent || cannotBeReported(other));
          // Only if an IE is simply missing does the specification give exactly one right answer.
          const isDemanded = sent.type !== "NS-UNITDATA" && sent.problems.every(({ kind }) => kind === "missing");
          if (!fitsState || sent.bytes.length > MAX_PDU_LENGTH) return;
          watch.expect("NS-STATUS", {
            otherwise: `a faulty ${sent.type} was not reported`,
            rule: isDemanded ? "8.1.2-d" : "8.1.2-e",
            weight: isDemanded ? undefined : "tolerable",
            while: () => link.isAlive && isOnly(),
            then: (report) => checkReport(watch, sent, report, isDemanded),
          });
        },
        "faulty",
      );
    },
  ),

  watcher(
    "blocked-data-reported",
    {
      title: "reports all data that arrives on a blocked NS-VC",
      checks: ["7.2.1-d", "7.2.1-c", "manual-i"],
      dialects: RESET_BLOCK,
      occasion: "data on a blocked NS-VC that the PCU is neither blocking nor unblocking",
    },
    (watch) =>
      watch.fromSgsn("NS-UNITDATA", ({ bvci }, link) => {
        const report = {
          type: "NS-STATUS",
          cause: "nsvc-blocked",
          ...(link.nsvci !== undefined && { nsvci: link.nsvci }),
        } as const;
        if (hasBvci(watch, bvci))
          watch.expect(report, {
            otherwise: "data on a blocked NS-VC was not reported",
            while: () => link.isBlocked && link.isIdle,
          });
      }),
  ),

  watcher(
    "unknown-nsvci-reported",
    {
      title: "reports every NS-BLOCK and NS-BLOCK-ACK for an NS-VC that it does not have",
      checks: ["7.2.1-k", "7.2.1-l", "manual-i"],
      dialects: RESET_BLOCK,
      occasion: "such a PDU, to a PCU whose NS-VCs are declared",
    },
    (watch) =>
      watch.fromSgsn(["NS-BLOCK", "NS-BLOCK-ACK"], ({ type, nsvci }, link) => {
        if (!watch.entity.lacksNsvci(nsvci)) return;
        const expectation = { rule: type === "NS-BLOCK" ? "7.2.1-k" : "7.2.1-l", while: () => link.isAlive };
        watch.expect(
          { type: "NS-STATUS", cause: "nsvc-unknown", nsvci },
          { ...expectation, otherwise: `${type} for an unknown NS-VC was not reported` },
        );
        if (type === "NS-BLOCK")
          watch.forbid(
            { type: "NS-BLOCK-ACK", nsvci },
            { ...expectation, otherwise: "NS-BLOCK for an unknown NS-VC was acknowledged" },
          );
      }),
  ),

  watcher(
    "unknown-bvci-reported",
    {
      title: "reports all data for a BVCI that it does not have",
      checks: ["7.1.1-a", "manual-i"],
      occasion: "such data, to a PCU whose cells are declared",
    },
    (watch) => {
      // The PCU may have more cells than are declared. Its BVC-RESETs show which.
      const seen = new Set<number | undefined>();
      watch.fromPcu("NS-UNITDATA", ({ bssgp }) => void (bssgp?.type === "BVC-RESET" && seen.add(bssgp.bvci)));
      watch.fromSgsn("NS-UNITDATA", ({ bvci = 0 }, link) => {
        if (bvci < 2 || !watch.entity.assumptions.declared || hasBvci(watch, bvci) || seen.has(bvci)) return;
        watch.expect(
          { type: "NS-STATUS", cause: "bvci-unknown", bvci },
          { on: link, otherwise: "data for an unknown BVCI was not reported", while: () => takesData(watch, link) },
        );
      });
    },
  ),

  watcher(
    "data-not-turned-away",
    {
      title: "never reports data that it has to accept",
      checks: ["7.1-a", "7.2-e", "manual-k"],
      occasion: "data on a link in service",
    },
    (watch) => {
      const refusableAt = new WeakMap<LinkState, number>();
      watch.fromSgsn("NS-UNITDATA", ({ at, bvci }, link) => {
        const isBlocking = (): boolean => link.isAlive && link.isRunning("NS-BLOCK") && link.openRequests.length === 0;
        const [rule, accepts] = isBlocking() ? ["7.2-e", isBlocking] : [undefined, () => link.isInService];
        if (!accepts()) refusableAt.set(link, at);
        if (!hasBvci(watch, bvci) || at - (refusableAt.get(link) ?? -Infinity) <= watch.entity.roundTrip) return;
        const refusals = [
          { type: "NS-STATUS", cause: "nsvc-blocked", nsvci: link.nsvci },
          { type: "NS-STATUS", cause: "bvci-unknown", bvci },
        ] as const;
        watch.forbid(refusals, { rule, otherwise: "data was turned away", while: accepts, isRoutine: true });
      });
    },
  ),
];
