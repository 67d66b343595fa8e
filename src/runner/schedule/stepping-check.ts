// Checks that a process really follows the stepped clock, before any verdict rests on that.
import { messageOf, TargetError } from "../../errors.js";
import { formatDuration } from "../../platform/clock/clock.js";
import type { PduType } from "../../protocol/ns/codec/layouts.js";
import type { Message } from "../../protocol/ns/message.js";
import { allowance } from "../../settings/settings.js";
import { NotStepped } from "../../targets/stepping/refusals.js";
import type { Target } from "../../targets/target.js";
import type { CaseContext } from "../catalogue/context.js";
import { execute, type ExecuteOptions } from "../execution/execute.js";

/** A time that the PCU let pass; undefined if what should have followed never came. */
interface Sample {
  what: string;
  declared: number;
  measured?: number;
}

interface Sampled {
  samples: Sample[];
  /** What cut it short. */
  error?: unknown;
}

/** Times the repeat of the PCU's first request, its period of tests, and the repeat of a test. */
async function sampleTimers({ sgsn, pcu }: CaseContext, samples: Sample[], count: number): Promise<void> {
  const { opening } = sgsn.answerer.exchange.dialect;
  const time = async (
    what: string,
    type: PduType,
    since: Message | undefined,
    declared: number,
  ): Promise<Message | undefined> => {
    const next =
      since && samples.length < count
        ? await sgsn.receive(type, { since, within: 2 * declared + pcu.responseTimeout })
        : undefined;
    if (samples.length < count) samples.push({ what, declared, measured: since && next && next.at - since.at });
    return next;
  };
  if (pcu.dialect !== "static" && !pcu.passive) {
    sgsn.withhold(opening, { next: 1 });
    await time(
      `repeats ${opening}`,
      opening,
      await sgsn.expectStart(),
      pcu.dialect === "sns" ? pcu.timers.snsProv : pcu.timers.reset,
    );
  }
  if (samples.length >= count) return;
  await sgsn.bringUp();
  const tested =
    sgsn.received("NS-ALIVE").findLast(({ link }) => link === sgsn.name) ??
    (await sgsn.receive("NS-ALIVE", { within: 2 * pcu.timers.test }));
  sgsn.withhold("NS-ALIVE");
  await time(
    "repeats NS-ALIVE",
    "NS-ALIVE",
    await time("tests the link again", "NS-ALIVE", tested, pcu.timers.test),
    pcu.timers.alive,
  );
}

async function sample(options: ExecuteOptions, count = Infinity): Promise<Sampled> {
  const samples: Sample[] = [];
  const { ending } = await execute({ checks: [], needs: [], body: (context) => sampleTimers(context, samples, count) }, options);
  return { samples, error: ending?.error };
}

const timeText = ({ measured }: Sample): string => (measured === undefined ? "never" : `after ${formatDuration(measured)}`);

/** Says why this PCU cannot be stepped, if so. Only one that does not keep its declared timers is tried on the real clock, to see whose fault that is. */
export async function reasonNotToStep(options: ExecuteOptions, onRealClock: Target): Promise<TargetError | undefined> {
  const isNear = (one?: number, other?: number): boolean =>
    one === undefined || other === undefined ? one === other : Math.abs(one - other) <= 2 * allowance(options.settings, other);
  const stepped = await sample(options);
  if (stepped.error instanceof TargetError) return stepped.error;
  const lastOdd = stepped.samples.findLastIndex(({ measured, declared }) => !isNear(measured, declared));
  if (lastOdd < 0 && !stepped.error) return undefined;

  const real = await sample({ ...options, target: onRealClock }, stepped.error ? stepped.samples.length + 1 : lastOdd + 1);
  for (const [index, onReal] of real.samples.entries()) {
    const onStepped = stepped.samples[index];
    if (!onStepped) return new NotStepped(`it works on the real clock, but on the stepped one ${messageOf(stepped.error)}`);
    if (!isNear(onStepped.measured, onReal.measured) && !isNear(onStepped.measured, onStepped.declared))
      return new NotStepped(
        `it ${onReal.what} ${timeText(onReal)} on the real clock, but ${timeText(onStepped)} on the stepped one`,
      );
  }
  return undefined;
}

/** Switches the whole run to the real clock, if `error` is a refusal to step and the target allows that. Says whether it did. */
export function fallBack(target: Target, error: unknown): boolean {
  if (!(error instanceof NotStepped) || !target.leaveSteppedClock?.()) return false;
  target.note?.(`${error.problem}. So this run uses the real clock, on which short timers make it quick`);
  return true;
}
