export const RESET_BLOCK = ["reset-block"] as const;
export const STATIC = ["static"] as const;
export const SNS = ["sns"] as const;
export const ON_IP = [...STATIC, ...SNS] as const;
export const EVERY_DIALECT = [...RESET_BLOCK, ...ON_IP] as const;
