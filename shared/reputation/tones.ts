export const RECOMMENDATION_TONES = { clear: "approved", review: "neutral", caution: "alarm" } as const;
