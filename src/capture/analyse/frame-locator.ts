// Turns places in the captures into what a reader can look up in Wireshark.
import type { CaptureFacts } from "../read/read.js";
import type { FrameNumber } from "../../report/model/capture-schema.js";
import type { Place } from "./frame.js";

export class FrameLocator {
  readonly #facts: CaptureFacts;

  constructor(facts: CaptureFacts) {
    this.#facts = facts;
  }

  sinceStart(at: number): number {
    return Math.round((at - (this.#facts.firstAt ?? 0)) * 10) / 10;
  }

  numberOf({ file, frame }: Place): FrameNumber {
    const { files } = this.#facts;
    return files.length > 1 ? { frame, file: files[file]?.name } : { frame };
  }

  /** In the order of the capture, each once. */
  numbersOf(places: readonly (Place | undefined)[]): FrameNumber[] {
    const sorted = places.filter((place) => place !== undefined).sort((a, b) => a.at - b.at || a.frame - b.frame);
    return [...new Map(sorted.map((place) => [`${place.file} ${place.frame}`, this.numberOf(place)])).values()];
  }
}
