// The PCU carries data on the links that are in service, and on no others.
import { SIGNALLING_BVCI } from "../../bssgp/codec.js";
import { MAX_PDU_LENGTH } from "../form.js";
import type { Message } from "../message.js";
import type { Pattern } from "../patterns.js";
import { LinkState } from "../state/link-state.js";
import { Watch } from "../watch.js";
import { RESET_BLOCK, watcher } from "../watcher.js";
import { EVERY_TYPE, OUTAGE_WATCHERS, signallingLinks, takesData } from "./conditions.js";

const SIGNS_OF_LIFE = ["NS-ALIVE", "NS-UNBLOCK", "NS-UNITDATA"] as const;
/** The length of a BVC-RESET that has only a BVCI and a Cause. */
const PLAIN_PROBE = 8;

/** A probe is the SGSN's reset of the signalling BVC. Every PCU must acknowledge it, so it shows whether data flows both ways. */
function onProbe(watch: Watch, handler: (probe: Message, link: LinkState, answers: Pattern[]) => void): void {
  watch.fromSgsn(
    "NS-UNITDATA",
    (probe, link) => {
      const { bssgp, bvci, sdu = [], bytes, problems } = probe;
      const resetsSignallingBvc = bvci === SIGNALLING_BVCI && bssgp?.type === "BVC-RESET" && bssgp.bvci === SIGNALLING_BVCI;
      if (!resetsSignallingBvc) return;
      const mustBeAccepted = bytes.length <= MAX_PDU_LENGTH && problems.every(({ kind }) => kind === "spare-bits");
      const carriesSignalling = watch.settings.dialect !== "sns" || signallingLinks(watch).includes(link);
      if (!mustBeAccepted || !carriesSignalling) return;
      // BSSGP may answer further IEs with STATUS, but that also shows that the SDU arrived.
      const types = sdu.length > PLAIN_PROBE ? (["BVC-RESET-ACK", "STATUS"] as const) : (["BVC-RESET-ACK"] as const);
      const answers = types.map((type): Pattern => ({ type: "NS-UNITDATA", bssgp: type }));
      handler(probe, link, answers);
    },
    "any",
  );
}

/**
 * Forbids these types of PDU while a link is in a state. Each other PDU from the PCU in that state, and data from the SGSN,
 * counts as a passed trial.
 */
function forbidInState(
  watch: Watch,
  types: readonly Message["type"][],
  isInState: (link: LinkState, at: number) => boolean,
  describe: (link: LinkState) => { rule?: string; where: string },
): void {
  watch.fromPcu(EVERY_TYPE, (offending, link) => {
    if (!isInState(link, offending.at)) return;
    const { rule, where } = describe(link);
    const { type } = offending;
    const detail = `${types.length === 1 && link.isAlive ? "data" : type} came on ${where}`;
    watch.check(!types.includes(type), { kind: "unexpected", rule, detail, expected: `no ${type}`, offending });
  });
  watch.fromSgsn("NS-UNITDATA", ({ at }, link) => isInState(link, at) && watch.passed(describe(link).rule));
}

export const DATA = [
  watcher(
    "data-carried",
    {
      title: "carries data both ways whenever it is in service",
      checks: ["manual-k", "7.1-a", "7.1-c", "8.1.3-a"],
      needsBssgp: true,
      occasion: "a reset of the signalling BVC by the SGSN, on a link in service",
    },
    (watch) =>
      onProbe(watch, ({ control = 0, problems }, link, answers) => {
        const rule = problems.length > 0 ? "8.1.3-a" : control > 0 ? "7.1-c" : undefined;
        watch.expect(answers, {
          rule,
          otherwise: "data was not carried",
          while: () => takesData(watch, link) && !watch.entity.sns.openRequest,
        });
      }),
  ),

  watcher(
    "failed-path-returns",
    {
      title: "uses every failed path again that it has found to work",
      checks: ["7.4b-f"],
      dialects: ["static"],
      needsBssgp: true,
      restsOn: "timers",
      occasion: "a failed path that the PCU goes on testing, and that answers again",
      dependsOn: ["dead-link-unused", ...OUTAGE_WATCHERS],
    },
    (watch) => {
      watch.fromPcu("NS-UNITDATA", (_data, link) => link.wasLost && link.isAlive && watch.passed());
      onProbe(watch, (_probe, link, answers) => {
        if (link.wasLost)
          watch.expect(answers, {
            otherwise: "data was not carried after the path had answered again",
            while: () => link.isInService,
          });
      });
    },
  ),

  watcher(
    "no-data-while-blocked",
    {
      title: "never sends data on a blocked NS-VC",
      checks: ["7.2-i", "7.2-b", "7.3-d", "4.4-a"],
      dialects: RESET_BLOCK,
      needsBssgp: true,
      occasion: "a blocked NS-VC",
    },
    (watch) =>
      forbidInState(
        watch,
        ["NS-UNITDATA"],
        (link, at) => link.isBlocked && at >= link.blocked.effectiveFrom,
        () => ({ where: "a blocked NS-VC" }),
      ),
  ),

  watcher(
    "dead-link-unused",
    {
      title: "never uses a link that it has given up or is resetting",
      checks: ["7.4.1-c", "7.4b-d", "7.3.1-a", "7.3-b", "4.4-a"],
      restsOn: "timers",
      occasion: "a dead link",
      dependsOn: ["carries-on", ...OUTAGE_WATCHERS],
    },
    (watch) => {
      // On IP, a failed path may go on being tested.
      const types = watch.settings.dialect === "reset-block" ? SIGNS_OF_LIFE : (["NS-UNITDATA"] as const);
      forbidInState(
        watch,
        types,
        (link) => link.isDead,
        (link) =>
          link.pending("NS-RESET")
            ? { rule: "7.3.1-a", where: "a link whose reset is not acknowledged" }
            : { where: "a link whose tests have run out" },
      );
    },
  ),

  watcher(
    "data-on-its-bvci",
    {
      title: "sends BVC procedures on BVCI 0 alone, and flow control never there",
      checks: ["manual-k"],
      needsBssgp: true,
      restsOn: "pdus",
      occasion: "a BVC procedure or flow control from the PCU",
    },
    (watch) =>
      watch.fromPcu("NS-UNITDATA", (offending) => {
        const { bvci, bssgp: { type } = { type: "OTHER" } } = offending;
        const isSignalling = type.startsWith("BVC-");
        if (!isSignalling && type !== "FLOW-CONTROL-BVC") return;
        watch.check(isSignalling === (bvci === SIGNALLING_BVCI), {
          basis: "content",
          kind: "wrong-content",
          fields: ["bvci"],
          detail: `${type} came on BVCI ${bvci}`,
          expected: isSignalling ? "BVCI 0" : "the BVCI of its cell",
          offending,
        });
      }),
  ),
];
