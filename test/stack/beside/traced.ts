// Runs the generated apps in a process of its own, under a wrapper of Express's layers. Nothing is exported anywhere.

const [wrapper, expressPath, count] = process.argv.slice(2);
let spans = 0;

const WRAPPERS = {
  none() {},
  OpenTelemetry() {
    const { NodeTracerProvider } = require('@opentelemetry/sdk-trace-node');
    const { ExpressInstrumentation } = require('@opentelemetry/instrumentation-express');
    const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http');
    const onEnd = ({ attributes }) => {
      if (attributes['express.type']) spans++;
    };
    new NodeTracerProvider({ spanProcessors: [{ onStart() {}, onEnd }] }).register();
    require('@opentelemetry/instrumentation').registerInstrumentations({
      instrumentations: [new HttpInstrumentation(), new ExpressInstrumentation()],
    });
    require('node:http');
  },
  Sentry() {
    const transport = () => ({ send: async () => ({}), flush: async () => true });
    const client = require('@sentry/node').init({ dsn: 'http://key@127.0.0.1/1', tracesSampleRate: 1, transport });
    client.on('spanEnd', (span) => {
      if (require('@sentry/node').spanToJSON(span).attributes['express.type']) spans++;
    });
  },
  'express-async-errors'() {
    require('express-async-errors');
    const [layer] = require('express').Router().use(Boolean).stack;
    spans = Number(layer.handle !== Boolean);
  },
};

async function main() {
  WRAPPERS[wrapper]();
  const express = require(expressPath);
  const { tryApp } = require('../../support/canary/apps');
  const results = [];
  for (let seed = 1; seed <= Number(count); seed++) results.push(await tryApp(express, seed));
  process.stdout.write(JSON.stringify({ results, isWrapped: spans > 0 }), () => process.exit());
}

main();
