/**
 * Returns an unused identifier. It is far from the first given one, because a PCU's undeclared identifiers are likely to be near
 * that. It is at least 2, so it is also a valid BVCI for a cell.
 */
export function otherThan(...used: number[]): number {
  let other = Math.max(2, (used[0] ?? 0) ^ 0x4a00);
  while (used.includes(other)) other = other === 0xffff ? 2 : other + 1;
  return other;
}
