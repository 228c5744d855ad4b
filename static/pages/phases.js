// What the pages need to know of a phase's name.
const DIRECT_WAVE = /^[ie]?([PS])[gbn*]?$/;

/** P or S, for a direct wave. */
export const familyOf = (phase) => phase.match(DIRECT_WAVE)?.[1];

export const isShear = (phase) => /^[ps]?(S|Lg|Rg)(?!cP)/.test(phase);

/** The same on every trace and in every plot. */
export const toneOf = (phase) => (isShear(phase) ? "2" : "1");
