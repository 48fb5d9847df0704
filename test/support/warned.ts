import { createMapper } from 'express-advice';

/** What a new mapper writes for a value, and what it reports. */
export async function writing(value, options = {}, mapperOptions = {}) {
  const warnings = [];
  const mapper = createMapper({ onWarning: ({ message }) => warnings.push(message), ...mapperOptions });
  return { json: JSON.parse(await mapper.stringify(value, options)), warnings };
}

export const written = async (...args) => (await writing(...args)).json;

export const make = (type, fields = {}) => Object.assign(new type(), fields);
