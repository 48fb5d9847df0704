import assert from 'node:assert/strict';
import { compileFunction } from 'node:vm';

assert.throws(() => new Function(''), EvalError);

// Express 4 (through depd) and Ajv cannot run without generating code. They are lent a way around the flag; we are not.
globalThis.Function = new Proxy(Function, {
  construct: (original, args) => (isDependency() ? compile(args) : Reflect.construct(original, args)),
  apply: (original, self, args) => (isDependency() ? compile(args) : Reflect.apply(original, self, args)),
});

function isDependency() {
  return /node_modules[\\/](?:depd|ajv)[\\/]/.test(new Error().stack.split('\n')[3]);
}

function compile(args) {
  return compileFunction(args.at(-1), args.slice(0, -1));
}
