import { accessSync, constants, existsSync, lstatSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { parse } from "yaml";
import { stopReasonOf, TargetError, UsageError } from "../errors.js";
import { MIB, readText } from "../platform/files/read-text.js";
import { writeAtomically, writing } from "../platform/files/write.js";
import { reasonNotToStep } from "../runner/schedule/stepping-check.js";
import { readSettingsFile } from "../settings/file.js";
import { learn, type Learned } from "../settings/init/learn.js";
import { commandFrom, pathFrom } from "../settings/init/paths.js";
import { settingsText } from "../settings/init/settings-text.js";
import { countPlaceholders, startingPoint } from "../settings/init/starting-point.js";
import { resolveSettings, type Settings, type SettingsInput } from "../settings/settings.js";
import { withoutUndefined } from "../settings/source.js";
import { createTarget } from "../targets/index.js";
import { NotStepped } from "../targets/stepping/refusals.js";
import type { Target } from "../targets/target.js";
import { watchSignals } from "./interrupt.js";
import type { JobFlags } from "./job-flags.js";
import { checkTarget } from "./job.js";
import { remark, say } from "./output.js";
import { optionWords, quoted } from "./rerun.js";
import { settingsFrom } from "./settings.js";

export interface InitFlags extends JobFlags {
  force?: boolean;
}

function checkOut({ out, force }: InitFlags): void {
  if (out.trim() === "") throw new UsageError("--out needs the name of a file, such as pcu.yaml");
  let folder = dirname(resolve(out));
  while (!existsSync(folder)) folder = dirname(folder);
  writing(out, () => accessSync(`${folder}/`, constants.W_OK));
  if (/[/\\]$/.test(out) || (existsSync(out) && !statSync(out).isFile()))
    throw new UsageError(`${out} is not a file; --out names the settings file, such as pcu.yaml`);
  if (!force && lstatSync(out, { throwIfNoEntry: false }))
    throw new UsageError(`${out} exists; replace it with --force, or name another file with --out`);
}

/** What the user gave, as the new file has to say it. */
function givenSettings(flags: InitFlags, settings: Settings): SettingsInput {
  const { config, out, restart, allowCrashes, listen } = flags;
  const command = flags.command ?? (flags.target || flags.osmoPcu ? undefined : settings.command);
  const origin = flags.command || config === undefined ? "." : dirname(config);
  return withoutUndefined({
    ...(config === undefined ? {} : readSettingsFile(config)),
    ...withoutUndefined({ listen, restart, allowCrashes, layers: flags.layer && settings.layers }),
    command: command && commandFrom(dirname(out), origin, command),
    template: settings.template && pathFrom(dirname(out), settings.template),
  });
}

function usageOf({ out, target, osmoPcu, clock }: InitFlags): string {
  const words = optionWords({
    "--config": out,
    "--target": target,
    "--osmo-pcu": osmoPcu,
    "--clock": clock === "auto" ? undefined : clock,
  });
  return ["gbspec", "run", ...words].map(quoted).join(" ");
}

function remarkOnSharing({ dialect, links }: Learned, { listen }: Settings): void {
  const isUnfixed = links.some(({ place }, index) => !listen?.[place]?.port && links[index - 1]?.place === place);
  if (dialect !== "sns" && isUnfixed)
    remark("several NS-VCs send to one port that gbspec chose; give each its own {GBSPEC_SGSN_PORT_N}, or fix it with --listen");
}

interface Found {
  learned: Learned;
  clock?: "stepped";
  notStepped?: string;
}

/** Learns a command on the stepped clock, and sees that it follows that. If not, it takes the real one, unless stepping was asked for. */
async function learnStepped(
  asked: Target,
  start: Settings,
  learnOn: (target: Target) => Promise<Learned>,
  describe: (found: Found) => string,
  signal: AbortSignal,
): Promise<Found> {
  const stepped = (settings: Settings): Promise<Target> =>
    createTarget(undefined, { settings, command: start.command, clock: "stepped" });
  try {
    const learned = await learnOn(await stepped(start));
    const { dialect, nsei, nsvci, bvci, bssgp, passive, timers, retries } = resolveSettings(
      parse(describe({ learned })) as SettingsInput,
    );
    const settings = { ...start, dialect, nsei, nsvci, bvci, bssgp, passive, timers, retries };
    const target = await stepped(settings);
    const onRealClock = target.onRealClock?.();
    const reason = onRealClock && (await reasonNotToStep({ target, settings, signal }, onRealClock));
    if (reason) throw reason;
    return { learned, clock: "stepped" };
  } catch (error) {
    if (!(error instanceof TargetError) || asked.clock === "stepped" || signal.aborted) throw error;
    const problem = error instanceof NotStepped ? error.problem : `on the stepped clock ${error.message.split("\n")[0]}`;
    say(`Stepping does not work: ${problem}. Trying the real clock.`);
    return { learned: await learnOn(asked), notStepped: problem };
  }
}

export async function init(flags: InitFlags): Promise<number> {
  checkOut(flags);
  checkTarget(flags);
  const declared = await settingsFrom(flags);
  const { template } = declared;
  const given = givenSettings(flags, declared);
  const command = flags.command ?? (given.command ? declared.command : undefined);
  const placeholders = countPlaceholders([...(command ?? []), template ? readText(template, "template", MIB) : ""]);
  const start = startingPoint(declared, placeholders);
  const target = await createTarget(flags.target, { ...flags, command, settings: start });
  for (const note of target.notes) remark(note);
  if (target.name === "builtin" && !flags.target)
    remark("this learns gbspec's built-in PCU; for yours, give its command after --, or --target external");

  const { signal } = watchSignals();
  say(target.isExternal ? "Listening for the PCU" : "Starting the PCU");
  const usage = usageOf(flags);
  const describe = ({ learned, clock, notStepped }: Found): string =>
    settingsText({ learned, given: clock ? { ...given, clock } : given, start, placeholders, usage, notStepped });
  const learnOn = (on: Target): Promise<Learned> => learn({ target: on, settings: start, signal, onProgress: say });
  const mayStep = target.name === "command" && start.clock !== "real";
  const found = await (
    mayStep ? learnStepped(target, start, learnOn, describe, signal) : learnOn(target).then((learned): Found => ({ learned }))
  ).catch((error: unknown) => {
    if (!signal.aborted) throw error;
  });
  if (!found || signal.aborted) throw new TargetError(`${stopReasonOf(signal)}; nothing was written`);

  const text = describe(found);
  remarkOnSharing(found.learned, start);
  try {
    checkOut(flags);
    writeAtomically(flags.out, text);
  } catch (error) {
    // The measurements took long, and need not be lost.
    for (const line of text.split("\n")) say(line);
    throw error;
  }
  say(`Wrote ${flags.out}. Compare what it marks as "measured, not checked" with what you intended. Then:`);
  say(`  ${usage}`);
  return 0;
}
