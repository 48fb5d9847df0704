/** How long a test waits for something that must happen. It guards against hanging, and is no measure of speed. */
export const GUARD_MS = 90_000;
