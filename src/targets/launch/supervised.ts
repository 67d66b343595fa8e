// Starts a program below preload/supervisor, which knows all that it starts and how it ends.
import { execFile } from "node:child_process";
import { once } from "node:events";
import type { Socket } from "node:net";
import { constants } from "node:os";
import { createInterface } from "node:readline";
import { getSystemErrorName, promisify } from "node:util";
import { messageOf } from "../../errors.js";
import { compile } from "../compiler.js";
import { spawnDetached, type Exit, type Launched, type LaunchRequest } from "./launch.js";

/** Its path, or what this machine would need for it. */
type Supervisor = { path: string } | { needs: string };

/** The supervisor's two reports, each a line of JSON. */
interface Started {
  pid: number;
  error: number;
}
interface Ended {
  code: number;
  signal: number;
  firstRealTime: number;
  isAlone: 0 | 1;
}

let found: Promise<Supervisor> | undefined;

export function findSupervisor(): Promise<Supervisor> {
  return (found ??= compileSupervisor().catch((error: unknown) => ({ needs: messageOf(error) })));
}

async function compileSupervisor(): Promise<Supervisor> {
  if (process.platform !== "linux") return { needs: "Linux" };
  const path = await compile({ sources: "preload/supervisor", flags: [], fileName: (hash) => `supervisor-${hash}` });
  return promisify(execFile)(path, { env: {} }).then(
    () => ({ path }),
    () => ({ needs: `to run ${path}, which this machine does not allow` }),
  );
}

function exitOf({ code, signal, firstRealTime }: Ended): Exit {
  if (signal === 0) return { code };
  if (signal >= firstRealTime) return { signal: `SIGRTMIN+${signal - firstRealTime}` };
  return { signal: Object.entries(constants.signals).find(([, number]) => number === signal)?.[0] ?? `signal ${signal}` };
}

export async function launchSupervised(path: string, request: LaunchRequest): Promise<Launched> {
  const words = Object.fromEntries(request.command.map((word, index) => [`GBSPEC_WORD_${index}`, word]));
  const env = { ...request.env, ...words, LD_PRELOAD: undefined, GBSPEC_PRELOAD: request.env.LD_PRELOAD };
  const command = [path, String(request.command.length)];
  const supervisor = await spawnDetached({ ...request, command, env }, ["pipe", "pipe", "pipe", "pipe"]);
  const gone = once(supervisor, "exit");
  const socket = supervisor.stdio[3] as Socket;
  const lines = createInterface(socket)[Symbol.asyncIterator]();
  const nextReport = async <Report>(): Promise<Report | undefined> => {
    const line = await lines.next().catch(() => undefined);
    return line && !line.done ? (JSON.parse(line.value) as Report) : undefined;
  };
  socket.on("error", () => {});

  const started = await nextReport<Started>();
  if (!started || started.error !== 0) {
    for (const stream of supervisor.stdio) stream?.destroy();
    const code = started ? getSystemErrorName(-started.error) : "its supervisor ended at once";
    throw Object.assign(new Error(code), { code });
  }
  let ended: Ended | undefined;
  return {
    pid: started.pid,
    supervisor: supervisor.pid,
    streams: supervisor,
    exit: nextReport<Ended>().then((report) => {
      ended = report;
      // The kernel kills the program if its supervisor dies.
      return report ? exitOf(report) : { signal: "SIGKILL" };
    }),
    hasLeftProcess: () => ended?.isAlone === 0 && supervisor.exitCode === null,
    killAll: async () => {
      socket.end();
      await gone;
    },
    release: () => void supervisor.kill("SIGKILL"),
  };
}
