// Recognises files that are not pcap or pcapng, so that the error can say what to do.
import { decodeText } from "../../platform/files/read-text.js";

const UNPACK = "unpack it first";
const CONVERT = "convert it with editcap -F pcapng";
const piped = (program: string): string => `${UNPACK}, or pipe it in: ${program} -dc FILE | gbspec check -`;

const SIGNATURES = [
  { magic: "PK\x03\x04", what: "a zip archive", remedy: UNPACK },
  { magic: "7z\xbc\xaf", what: "a 7z archive", remedy: UNPACK },
  { magic: "Rar!", what: "a RAR archive", remedy: UNPACK },
  { magic: "ustar", offset: 257, what: "a tar archive", remedy: UNPACK },
  { magic: "\x1f\x8b", what: "gzip within gzip", remedy: piped("gzip") },
  { magic: "\x28\xb5\x2f\xfd", what: "zstd data", remedy: piped("zstd") },
  { magic: "\xfd7zXZ", what: "xz data", remedy: piped("xz") },
  { magic: "BZh", what: "bzip2 data", remedy: piped("bzip2") },
  { magic: "\x04\x22\x4d\x18", what: "LZ4 data", remedy: piped("lz4") },
  { magic: "snoop\0", what: "a snoop file", remedy: CONVERT },
  { magic: "GMBU", what: "a Network Monitor file", remedy: CONVERT },
  { magic: "XCP\0", what: "a Sniffer file", remedy: CONVERT },
];

/** What a file that starts like this seems to be, and what to do about it. */
export function describeOtherFormat(head: Buffer): string {
  const known = SIGNATURES.find(({ magic, offset = 0 }) => head.toString("latin1", offset, offset + magic.length) === magic);
  if (known) return `it looks like ${known.what}; ${known.remedy}`;
  // The last character may be cut in two.
  if (/^[^\p{Cc}\ufffd]+.?$/u.test(decodeText(head.subarray(0, 512)).replace(/\s/g, " ")))
    return "it looks like text; save the packets themselves, with tcpdump -w FILE or Wireshark's Save As";
  return `if Wireshark opens it, ${CONVERT}`;
}
