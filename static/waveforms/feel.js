// How the record section and the picker answer the mouse and the keys.
export const DRAG_PX = 4;
export const GRAB_PX = 5;
// The keys that change a pick reach for one this far from the cursor.
export const REACH_PX = 40;
// Of the keys 1 to 5.
export const UNCERTAINTIES_S = [0.02, 0.05, 0.1, 0.3, 1];
