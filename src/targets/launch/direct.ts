// Starts a program where there is no supervisor.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { Descendants } from "./descendants.js";
import { spawnDetached, type Launched, type LaunchRequest } from "./launch.js";

/** Its input ends when gbspec dies. It then kills the process group $1, and the processes that have the mark $2. */
const WATCHDOG = `read -r nothing
kill -9 "-$1"
for file in $(grep -lsF "$2" /proc/[0-9]*/environ); do file=\${file#/proc/}; kill -9 "\${file%/environ}"; done`;

export async function launchDirectly(request: LaunchRequest): Promise<Launched> {
  const descendants = new Descendants();
  const started = await spawnDetached({ ...request, env: { ...request.env, GBSPEC_INSTANCE: descendants.mark } });
  const pid = started.pid ?? NaN;
  const watchdog = spawn("/bin/sh", ["-c", WATCHDOG, "gbspec-watchdog", String(pid), descendants.mark], {
    env: { PATH: "/usr/bin:/bin" },
    stdio: ["pipe", "ignore", "ignore"],
    detached: true,
  });
  // Windows has no such shell.
  watchdog.on("error", () => {});
  const exit = once(started, "exit").then(() => ({
    code: started.exitCode ?? undefined,
    signal: started.signalCode ?? undefined,
  }));
  const release = (): void => void watchdog.kill("SIGKILL");
  return {
    pid,
    streams: started,
    exit,
    hasLeftProcess: () => descendants.of(pid).length > 0,
    killAll: async () => {
      started.kill("SIGKILL");
      descendants.kill(pid);
      release();
      await exit;
    },
    release,
  };
}
