/** The build writes this file into Foyer's own bundle, and the Help menu opens it. */
export const manualFile = 'manual.html';
