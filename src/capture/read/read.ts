import { UsageError } from "../../errors.js";
import { CaptureFile } from "./capture-file.js";
import { Dissector } from "./dissector.js";
import { byFirstFrame, distinctParts, type Part } from "./file-order.js";
import { inputOf } from "./input.js";
import { MAX_FILES } from "./limits.js";
import { unsupportedLink } from "./link-types.js";
import type { CaptureFacts, FileFacts, Sink } from "./types.js";

export type { CaptureFacts, Datagram, IcmpError, Sink } from "./types.js";

function totalSize(parts: readonly Part[]): number | undefined {
  const total = parts.reduce((sum, { input }) => sum + (input.size ?? NaN), 0);
  return Number.isNaN(total) ? undefined : total;
}

function spanOf(files: readonly FileFacts[]): Pick<CaptureFacts, "firstAt" | "lastAt"> {
  const times = files.flatMap(({ firstAt, lastAt }) => [firstAt, lastAt]).filter((at) => at !== undefined);
  return times.length > 0 ? { firstAt: Math.min(...times), lastAt: Math.max(...times) } : {};
}

function dissectAvailable(file: CaptureFile, dissector: Dissector): void {
  while (file.next()) dissector.take(file.frame);
}

/** Gives the sink the UDP datagrams of the files. "-" is standard input. An abort ends it early, with the facts so far. */
export async function readCaptures(paths: string[], sink: Sink, signal?: AbortSignal): Promise<CaptureFacts> {
  if (paths.length > MAX_FILES)
    throw new UsageError(
      `${paths.length} captures are more than the limit of ${MAX_FILES}; join them with mergecap, or name fewer`,
    );
  const inputs = paths.map(inputOf);
  const parts = distinctParts(inputs);
  const total = totalSize(parts);
  const dissector = new Dissector(sink);
  const read = new Map<string, FileFacts>();
  let bytes = 0;
  let frames = 0;
  let dropped = 0;
  try {
    for (const part of await byFirstFrame(parts, signal)) {
      const file = (part.opened ??= new CaptureFile(part.input, part.index, signal));
      do {
        dissectAvailable(file, dissector);
        sink.progress?.(bytes + file.bytesRead, total, frames + file.frame.number);
      } while (await file.fill());
      read.set(part.input.identity, file.facts);
      bytes += file.bytesRead;
      frames += file.frame.number;
      dropped += file.dropped;
      await file.close();
      part.opened = undefined;
    }
  } finally {
    for (const { opened } of parts) await opened?.close();
  }

  const firstNamed = new Set(parts.map(({ index }) => index));
  const files = inputs.map(({ name, identity }, index) => {
    const facts = read.get(identity);
    return facts && firstNamed.has(index) ? facts : { name, format: facts?.format ?? "unread", frames: 0, isCutOff: false };
  });
  const { firstUnsupported, hasSupported } = dissector;
  if (firstUnsupported && !hasSupported && !signal?.aborted)
    throw unsupportedLink(files[firstUnsupported.file]?.name ?? "", firstUnsupported.linkType);
  return { files, frames, ...spanOf(files), dropped, ...dissector.finish() };
}
