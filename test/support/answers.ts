import express from 'express';
import { advice, adviceErrors, route } from 'express-advice';
import { listen } from './http';

/** What a client gets over HTTP for a handler's value, without an envelope, and what the app is told. */
export async function answerTo(value, contract = {}, options = {}) {
  const warnings = [];
  const errors = [];
  const app = express().use(
    advice({ envelope: false, onWarning: ({ message }) => warnings.push(message), ...options }),
    route(contract, (_req, res) => res.json(value)),
    adviceErrors({ onError: ({ message }) => errors.push(message) }),
  );
  const { status, json, text } = await (await listen(app)).get('/');
  return { status, json, text, warnings, errors };
}

/** The body of an answer that must succeed. */
export async function sent(value, contract = {}, options = {}) {
  const { json, errors } = await answerTo(value, contract, options);
  if (errors.length > 0) throw new Error(errors[0]);
  return json;
}
