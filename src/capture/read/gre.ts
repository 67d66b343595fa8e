// A remote mirror (ERSPAN or gretap) sends its copies through GRE.
import type { Frame } from "./container.js";
import type { IpPacket } from "./ip.js";
import { afterEtherType } from "./link.js";

const FLAGS = { checksum: 0x8000, key: 0x2000, sequence: 0x1000 };
const CARRIED = { ip4: 0x0800, ip6: 0x86dd, ethernet: 0x6558, erspan: 0x88be, erspan3: 0x22eb };

/** Where the carried IP header starts, or else the kind of the frame. */
export function findIpInGre({ octets: { view }, start, end }: IpPacket, frame: Frame): number | string {
  if (start + 4 > end) return "GRE";
  const flags = view.getUint16(start);
  const type = view.getUint16(start + 2);
  let body = start + 4 + (flags & FLAGS.checksum ? 4 : 0) + (flags & FLAGS.key ? 4 : 0) + (flags & FLAGS.sequence ? 4 : 0);
  if (type === CARRIED.ip4 || type === CARRIED.ip6) return body;
  // Type I has neither a sequence number nor a header, and the last bit of type III's header announces a further one.
  if (type === CARRIED.erspan) body += flags & FLAGS.sequence ? 8 : 0;
  else if (type === CARRIED.erspan3 && body + 12 <= end) body += view.getUint8(body + 11) & 1 ? 20 : 12;
  else if (type !== CARRIED.ethernet) return "GRE";
  return afterEtherType(frame, body + 12, body + 14);
}
