import { spawn, type ChildProcess, type StdioOptions } from "node:child_process";
import { once } from "node:events";

export interface LaunchRequest {
  command: readonly string[];
  env: NodeJS.ProcessEnv;
  cwd?: string;
  onOutput: (text: string) => void;
}

/** Either a code or a signal. */
export interface Exit {
  code?: number;
  signal?: string;
}

/** A running program, which leads a process group, and all that it starts. None of them outlives gbspec. */
export interface Launched {
  readonly pid: number;
  /** The process below which they all stay, if there is one. */
  readonly supervisor?: number;
  readonly streams: Pick<ChildProcess, "stdin" | "stdout" | "stderr">;
  readonly exit: Promise<Exit>;
  /** Whether the program, which has ended, has left a process running. */
  hasLeftProcess(): boolean;
  /** The killing begins at once, so that it also works while gbspec exits. */
  killAll(): Promise<void>;
  /** Leaves to itself what still runs. */
  release(): void;
}

/** In a session of its own, a process misses the terminal's Ctrl-C, which would look like a crash. */
export async function spawnDetached(
  { command: [program = "", ...args], env, cwd, onOutput }: LaunchRequest,
  stdio?: StdioOptions,
): Promise<ChildProcess> {
  const started = spawn(program, args, { env, cwd, stdio, detached: true });
  if (started.pid === undefined) await once(started, "spawn");
  // At once, as Node throws away what no one reads when the process ends.
  for (const stream of [started.stdout, started.stderr]) stream?.setEncoding("utf8").on("data", onOutput);
  return started;
}
