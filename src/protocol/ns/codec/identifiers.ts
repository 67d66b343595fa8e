/** An identifier that is none of these, nor near the first, where a PCU's undeclared ones would lie. It also does for a cell's BVCI. */
export function otherThan(...used: number[]): number {
  let other = Math.max(2, (used[0] ?? 0) ^ 0x4a00);
  while (used.includes(other)) other = other === 0xffff ? 2 : other + 1;
  return other;
}
