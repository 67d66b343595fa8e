import { z } from "zod";
import { UsageError } from "../errors.js";
import { formatAddress, isWildcard } from "../platform/address.js";
import { rulesSchema } from "./rules.js";
import {
  address,
  command,
  countOrUnlimited,
  duration,
  freeText,
  integer,
  oneOf,
  oneOrMore,
  operatorAction,
  percentage,
  text,
  yesOrNo,
} from "./values.js";

export const DIALECTS = ["reset-block", "static", "sns"] as const;
export type DialectName = (typeof DIALECTS)[number];

/** The layers above NS. Each is judged only on request. */
export const UPPER_LAYER_NAMES = ["bssgp"] as const;
export const LAYER_NAMES = ["ns", ...UPPER_LAYER_NAMES] as const;
export type LayerName = (typeof LAYER_NAMES)[number];

/** The wanted layers in order from the lowest. NS is always included, as it carries the others. */
export function layersWithNs(wanted: readonly (LayerName | undefined)[]): LayerName[] {
  return LAYER_NAMES.filter((name) => name === "ns" || wanted.includes(name));
}

const PROFILES = ["osmo-manual", "3gpp"] as const;

const hasNoDuplicates = (list: number[]): boolean => new Set(list).size === list.length;
const MAX_RETRIES = 100;
const identifier = integer(0, 0xffff);
const retries = integer(0, MAX_RETRIES);
const bssgpRetries = countOrUnlimited(MAX_RETRIES).prefault(3);

const operatorSchema = z.strictObject({
  block: operatorAction.optional(),
  unblock: operatorAction.optional(),
  reset: operatorAction.optional(),
  add: operatorAction.optional(),
  delete: operatorAction.optional(),
  changeWeight: operatorAction.optional(),
  bvcBlock: operatorAction.optional(),
  bvcUnblock: operatorAction.optional(),
});

export const OPERATOR_COMMANDS = operatorSchema.keyof().options;
export type OperatorCommand = (typeof OPERATOR_COMMANDS)[number];

const productSchema = z.strictObject({
  name: freeText(200),
  version: freeText(200),
  vendor: freeText(200),
  tester: freeText(200),
  remark: freeText(2000),
});

export const settingsSchema = z.strictObject({
  product: productSchema.prefault({}),
  dialect: oneOf(DIALECTS).prefault("reset-block"),
  layers: oneOrMore(oneOf(LAYER_NAMES)).transform(layersWithNs).prefault("ns"),
  nsei: identifier.prefault(1234),
  nsvci: oneOrMore(identifier).refine(hasNoDuplicates, "must not list an NS-VCI twice").prefault(101),
  bvci: oneOrMore(integer(2, 0xffff)).refine(hasNoDuplicates, "must not list a BVCI twice").prefault(2),
  bssgp: yesOrNo.prefault(true),
  passive: yesOrNo.prefault(false),
  mobiles: yesOrNo.prefault(false),
  profile: oneOf(PROFILES).prefault("osmo-manual"),
  timers: z
    .strictObject({
      reset: duration().prefault(3),
      block: duration().prefault(3),
      test: duration().prefault(30),
      alive: duration().prefault(3),
      snsProv: duration().prefault(3),
    })
    .prefault({}),
  retries: z
    .strictObject({
      reset: countOrUnlimited(MAX_RETRIES).prefault(3),
      block: retries.prefault(3),
      unblock: retries.prefault(3),
      alive: retries.prefault(10),
      sns: retries.prefault(3),
    })
    .prefault({}),
  bssgpTimers: z.strictObject({ t1: duration().optional(), t2: duration().optional() }).prefault({}),
  bssgpRetries: z.strictObject({ reset: bssgpRetries, block: bssgpRetries, unblock: bssgpRetries }).prefault({}),
  responseTimeout: duration().prefault(1),
  startTimeout: duration().prefault(10),
  reconnectTimeout: duration().optional(),
  tolerance: z.strictObject({ percent: percentage.prefault(10), floor: duration(0).prefault(0.1) }).prefault({}),
  listen: oneOrMore(address).optional(),
  pcuAddress: oneOrMore(address).optional(),
  clock: oneOf(["auto", "real", "stepped"]).prefault("auto"),
  depth: integer(1, 3).optional(),
  command: command.optional(),
  template: text.optional(),
  restart: command.optional(),
  operator: operatorSchema.extend({ uplink: operatorAction.optional() }).prefault({}),
  allowCrashes: yesOrNo.prefault(false),
  rules: rulesSchema.prefault({}),
});

/** Settings as a user writes them: all optional, times in seconds or with a unit. */
export type SettingsInput = z.input<typeof settingsSchema>;

/** The file that settings came from. */
export interface SettingsSource {
  path: string;
  /** The folder that relative paths in the file start from. */
  folder: string;
  /** The line of each setting that was not overridden, by its dotted name. */
  lines: ReadonlyMap<string, number>;
  /** Notes on values that are valid, but probably not what was meant. */
  remarks: readonly string[];
}

/** What the PCU is declared to do, with defaults filled in and times in milliseconds. */
export type Settings = z.output<typeof settingsSchema> & { source?: SettingsSource };

export function resolveSettings(input: SettingsInput = {}): Settings {
  const { data, error } = settingsSchema.safeParse(input);
  if (data?.dialect === "sns" && data.listen?.some(isWildcard)) {
    throw new UsageError("IP-SNS tells the PCU the SGSN's address, so listen needs an address of this machine, not the wildcard");
  }
  if (data) return data;
  throw new UsageError(error.issues.map(({ path, message }) => `setting ${path.join(".")}: ${message}`).join("\n"));
}

/** The settings as a settings file would give them. */
export function toSettingsInput(settings: Settings): SettingsInput {
  const seconds = (milliseconds: number): number => milliseconds / 1000;
  const inSeconds = (times: Record<string, number | undefined>): Record<string, number | undefined> =>
    Object.fromEntries(Object.entries(times).map(([name, time]) => [name, time && seconds(time)]));
  const { nsvci, bvci, timers, responseTimeout, startTimeout, tolerance } = settings;
  const declared = { ...settings };
  delete declared.source;
  return {
    ...declared,
    nsvci: nsvci.length === 1 ? nsvci[0] : nsvci,
    bvci: bvci.length === 1 ? bvci[0] : bvci,
    timers: inSeconds(timers),
    bssgpTimers: inSeconds(settings.bssgpTimers),
    responseTimeout: seconds(responseTimeout),
    startTimeout: seconds(startTimeout),
    reconnectTimeout: seconds(reconnectTimeout(settings)),
    tolerance: { ...tolerance, floor: seconds(tolerance.floor) },
    listen: settings.listen?.map(formatAddress),
    pcuAddress: settings.pcuAddress?.map(formatAddress),
  };
}

/** How far a measured time may be from `target`. */
export function allowance({ tolerance }: Settings, target: number): number {
  return Math.max(tolerance.floor, (target * tolerance.percent) / 100);
}

/** How long a PCU may take to start over on a dead link. The specification leaves that open. */
export function reconnectTimeout(settings: Settings): number {
  return settings.reconnectTimeout ?? Math.max(settings.timers.test, 3 * settings.timers.reset);
}

/** The longest time from the last NS-ALIVE-ACK until the PCU must take the link for dead. */
export function timeToDie(settings: Settings): number {
  const { timers, retries } = settings;
  const untilNextTest = timers.test + allowance(settings, timers.test);
  const perAttempt = timers.alive + allowance(settings, timers.alive);
  return untilNextTest + (retries.alive + 1) * perAttempt;
}

export function listenHost(settings: Settings): string {
  return settings.listen?.[0]?.host ?? "127.0.0.1";
}
