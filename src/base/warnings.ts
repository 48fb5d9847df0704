/** Reports a problem that did not fail the request. */
export type Warn = (message: string) => void;

/** A message may name a key of the data, so what is remembered is bounded. */
const REMEMBERED = 1000;

/** Passes each message on once. A listener that fails costs its warning, not the request. */
export function warningOnce(listener: (warning: Error) => unknown = toStandardError): Warn {
  const given = new Set<string>();
  return (message) => {
    if (given.has(message) || given.size >= REMEMBERED) return;
    given.add(message);
    new Promise((resolve) => resolve(listener(new Error(message)))).catch((failure) =>
      console.error('onWarning failed:', failure, message),
    );
  };
}

function toStandardError({ message }: Error): void {
  console.error('express-advice: %s', message);
}
