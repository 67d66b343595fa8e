import { hostFromBytes } from "../../platform/address.js";
import { MAX_CACHED_ADDRESSES } from "./limits.js";
import type { Octets } from "./window.js";

interface Known {
  words: number[];
  text: string;
}

/** Formats IP addresses, with a cache, as the same few occur in every packet. */
export class Hosts {
  private readonly known = new Map<number, Known>();

  textOf({ bytes, view }: Octets, start: number, size: number): string {
    let key = 0;
    for (let offset = 0; offset < size; offset += 4) key = Math.imul(key, 0x9e3779b1) ^ view.getInt32(start + offset);
    const known = this.known.get(key);
    if (known && 4 * known.words.length === size) {
      let same = 0;
      while (4 * same < size && known.words[same] === view.getInt32(start + 4 * same)) same++;
      if (4 * same === size) return known.text;
    }
    if (this.known.size === MAX_CACHED_ADDRESSES) this.known.clear();
    const words = [];
    for (let offset = 0; offset < size; offset += 4) words.push(view.getInt32(start + offset));
    const text = hostFromBytes(bytes.subarray(start, start + size));
    this.known.set(key, { words, text });
    return text;
  }
}
