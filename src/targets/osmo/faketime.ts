import { closeSync, existsSync, openSync, rmSync, writeSync } from "node:fs";
import { machine } from "node:os";
import { resolve } from "node:path";
import { preloading } from "../stepping/preloading.js";

const EPOCH = Date.UTC(2026, 0, 1);
/** Half a microsecond more: libfaketime reads the fraction as a float and rounds down, so .3 would become .299999. */
const ROUNDING = "0005";
/** Debian's names for the architectures whose folder is not named after the machine. */
const MULTIARCH: Record<string, string[]> = {
  arm: ["arm-linux-gnueabihf", "arm-linux-gnueabi"],
  ia32: ["i386-linux-gnu"],
  ppc64: ["powerpc64le-linux-gnu"],
};

export function usualPlaces(arch: string = process.arch): string[] {
  const own = (MULTIARCH[arch] ?? [`${machine()}-linux-gnu`]).map((name) => `/usr/lib/${name}`);
  return [...own, "/usr/lib64", "/usr/lib", "/usr/local/lib"].flatMap((folder) => [
    `${folder}/faketime/libfaketime.so.1`,
    `${folder}/libfaketime.so.1`,
  ]);
}

/** GBSPEC_LIBFAKETIME names the library where it is in none of the usual places. The PCU runs in another folder, so the path is made absolute. */
export function findLibfaketime(): string | undefined {
  const named = process.env.GBSPEC_LIBFAKETIME;
  return (named ? [resolve(named)] : usualPlaces()).find((path) => existsSync(path));
}

/** The user's own settings for libfaketime would go before the file. */
function withoutUsersSettings(): NodeJS.ProcessEnv {
  return Object.fromEntries(
    Object.keys(process.env).flatMap((name) => (/^(FAKETIME|DONT_FAKE_)/.test(name) ? [[name, undefined]] : [])),
  );
}

/** A frozen time in a file, which a process under libfaketime takes for the present. */
export class FakeTime {
  readonly env: NodeJS.ProcessEnv;
  #file?: number;

  constructor(library: string, path: string) {
    this.env = {
      ...withoutUsersSettings(),
      ...preloading(library),
      FAKETIME_TIMESTAMP_FILE: path,
      FAKETIME_NO_CACHE: "1",
      TZ: "UTC",
    };
    this.#file = openSync(path, "w");
    this.set(0);
  }

  /** In place and at one length, so that the process never finds the file empty. */
  set(milliseconds: number): void {
    if (this.#file !== undefined)
      writeSync(this.#file, new Date(EPOCH + milliseconds).toISOString().replace("T", " ").replace("Z", `${ROUNDING}\n`), 0);
  }

  close(): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
  }
}

/** libfaketime leaves these behind when its process is killed. */
export function removeSharedMemory(pid: number): void {
  for (const name of [`faketime_shm_${pid}`, `sem.faketime_sem_${pid}`, `faketime_lock_${pid}`])
    rmSync(`/dev/shm/${name}`, { force: true });
}
