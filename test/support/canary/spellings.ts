const snake = (key) => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

/** The other styles in which a `toJSON` may spell a camel-case key. */
export const SPELLINGS = {
  snake_case: snake,
  'KEBAB-CASE': (key) => snake(key).replaceAll('_', '-').toUpperCase(),
  PascalCase: (key) => key[0].toUpperCase() + key.slice(1),
  lowercase: (key) => key.toLowerCase(),
};
