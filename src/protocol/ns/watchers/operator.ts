// Each operator command has to start its procedure.
import type { OperatorCommand } from "../../../settings/settings.js";
import type { RequestType } from "../procedures.js";
import type { LinkState } from "../state/link-state.js";
import type { Watch } from "../watch.js";
import { RESET_BLOCK, watcher } from "../watcher.js";

interface Due {
  request: RequestType;
  rule: string;
  link: LinkState;
}

/** A command acts on the first NS-VC. A PCU may refuse one that does not fit its state. */
function dueFor({ entity, settings }: Watch, command: OperatorCommand, blockedAt: number | undefined): Due | undefined {
  const link = entity.named(settings.nsvci[0]);
  if (!link?.isAlive || !link.isIdle || link.pending("NS-ALIVE")) return undefined;
  if (command === "reset" && !settings.passive) return { request: "NS-RESET", rule: "7.3-b", link };
  if (command === "block" && link.isInService) return { request: "NS-BLOCK", rule: "7.2-b", link };
  // Unblocking may be left to an SGSN that has blocked or reset the NS-VC in the meantime.
  const isSince = (message?: { at: number }): boolean => message !== undefined && message.at >= (blockedAt ?? -Infinity);
  const isOnlyOwnBlock =
    blockedAt !== undefined &&
    !(["NS-BLOCK", "NS-RESET", "NS-RESET-ACK"] as const).some((type) => isSince(link.lastSent.get(type)));
  return command === "unblock" && link.isBlocked && isOnlyOwnBlock ? { request: "NS-UNBLOCK", rule: "7.2-k", link } : undefined;
}

export const OPERATOR_OBEYED = watcher(
  "operator-obeyed",
  {
    title: "resets, blocks and unblocks whenever the operator says so",
    checks: ["7.3-b", "7.2-b", "7.2-k"],
    dialects: RESET_BLOCK,
    occasion: "an operator's command that fits the state of the NS-VC",
    provokedWith: ["operator.reset"],
  },
  (watch) => {
    const { entity } = watch;
    let due: Due | undefined;
    /** When the operator blocked an NS-VC in service, if that was the last command. */
    let blockedAt: number | undefined;

    watch.on("command", ({ command }) => {
      const isKeptBlocked = blockedAt !== undefined;
      due = command === "block" && isKeptBlocked ? undefined : dueFor(watch, command, blockedAt);
      blockedAt = command === "block" ? entity.now : undefined;
    });
    // The request may come before the program that gives the command has ended.
    watch.fromPcu(["NS-RESET", "NS-BLOCK", "NS-UNBLOCK"], (request) => {
      if (request.type !== due?.request) return;
      watch.passed(due.rule, request);
      due = undefined;
    });
    watch.on("command-given", ({ at }) => {
      if (!due) return;
      const { request, rule, link } = due;
      due = undefined;
      watch.expect(request, {
        rule,
        otherwise: "the command had no effect",
        within: at - entity.now + 2 * entity.roundTrip,
        settings: ["responseTimeout"],
        while: () => link.isAlive && link.openRequests.length === 0 && entity.operatorUntil <= at + entity.roundTrip,
      });
    });
  },
);
