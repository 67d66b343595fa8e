import { messageOf } from "../../errors.js";
import { compile } from "../compiler.js";
import { findSupervisor } from "../launch/supervised.js";
import { canSeeChildren } from "./process-tree.js";
import { NotStepped } from "./refusals.js";

let compiled: Promise<string> | undefined;

/** The path of the preloaded library. It rejects if this machine cannot step a process. */
export function steppingLibrary(): Promise<string> {
  return (compiled ??= compileLibrary());
}

async function compileLibrary(): Promise<string> {
  const supervisor = await findSupervisor();
  if ("needs" in supervisor) throw NotStepped.needing(supervisor.needs);
  if (!canSeeChildren()) throw NotStepped.needing("a kernel with /proc/PID/task/TID/children");
  const flags = ["-shared", "-fPIC", "-ldl", "-lpthread"];
  return compile({ sources: "preload", flags, fileName: (hash) => `stepped-${hash}.so` }).catch((error: unknown) => {
    throw NotStepped.needing(messageOf(error));
  });
}
