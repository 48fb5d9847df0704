import { Exclude, Expose, instanceToPlain, plainToInstance, Transform, Type } from 'class-transformer';
import * as rules from 'class-validator';
import { annotate, BindingError, createMapper } from 'express-advice';
import fc from 'fast-check';
import { expect, test } from 'vitest';

/*
 * Generated classes and inputs go through us and through class-transformer and class-validator. The generator stays
 * clear of the differences that docs/migration.md lists, each of which has its own test, and no other is allowed.
 */

const maybe = (arbitrary, freq) => fc.option(arbitrary, { freq, nil: undefined });
const seldom = (arbitrary, weight = 3) =>
  fc.oneof({ arbitrary: fc.constant(undefined), weight }, { arbitrary, weight: 1 });
const groups = fc.subarray(['a', 'b'], { minLength: 1 });
const direction = fc.constantFrom(
  {},
  {},
  { toClassOnly: true },
  { toPlainOnly: true },
  { toClassOnly: true, toPlainOnly: true },
);
const visibility = fc.record({
  groups: seldom(groups),
  since: seldom(fc.constant(2), 6),
  until: seldom(fc.constant(3), 6),
});

@rules.ValidatorConstraint({ name: 'truthy' })
class IsTruthy {
  validate(value, { constraints }) {
    return constraints[0] ? Promise.resolve(Boolean(value)) : Boolean(value);
  }
  defaultMessage() {
    return '$property of $target fails $constraint1';
  }
}

const RULES = {
  isString: rules.IsString,
  isInt: rules.IsInt,
  isBoolean: rules.IsBoolean,
  isDefined: rules.IsDefined,
  isNotEmpty: rules.IsNotEmpty,
  isArray: rules.IsArray,
  isEmail: (options) => rules.IsEmail({}, options),
  min: (options) => rules.Min(2, options),
  length: (options) => rules.Length(2, 4, options),
  isIn: (options) => rules.IsIn(['ab', 3], options),
  arrayMinSize: (options) => rules.ArrayMinSize(2, options),
  truthy: (options) => rules.Validate(IsTruthy, [Boolean(options.always)], options),
  optional: rules.IsOptional,
  condition: (options) => rules.ValidateIf((object) => object.f0 !== 'ab', options),
};

const ruleOptions = fc.record({
  each: seldom(fc.constant(true)),
  groups: seldom(groups),
  always: seldom(fc.boolean(), 5),
  message: seldom(
    fc.constantFrom(
      '$property: $value, $constraint1',
      ({ property, targetName }) => `${targetName}.${property} $value`,
    ),
  ),
  validateIf: seldom(
    fc.constant((_object, value) => value !== null),
    8,
  ),
});

const scalars = fc.constantFrom('', 'a', 'ab', 'abcde', 'a@example.com', 0, 1, 3, 2.5, true, false, null);
const CONVERTED = new Map([
  [Number, fc.constantFrom(1, '3', '2.5', null)],
  [String, fc.constantFrom('ab', 3, true, null)],
  [Boolean, fc.constantFrom(true, false, 1, 0, 'true', null)],
  [Date, fc.constantFrom('2024-03-05T10:00:00.000Z', 1709632800000, null)],
]);

function fieldSpecs(depth) {
  // class-transformer leaves the discriminator out of a class with @Exclude(), which then cannot be read back.
  const open = depth > 0 && classSpecs(0).map((spec) => ({ ...spec, closed: false }));
  const children =
    depth > 0
      ? [
          classSpecs(depth - 1).map((child) => ({ child })),
          fc.tuple(open, open, fc.boolean()).map(([a, b, keep]) => ({ subtypes: [a, b], keep })),
        ]
      : [];
  return fc.record({
    rules: fc.uniqueArray(fc.tuple(fc.constantFrom(...Object.keys(RULES)), ruleOptions), {
      selector: ([name]) => name,
      maxLength: 3,
    }),
    expose: maybe(fc.tuple(fc.boolean(), direction, visibility), 2),
    exclude: seldom(direction, 6),
    transforms: fc.array(fc.tuple(direction, visibility), { maxLength: 2 }),
    type: maybe(
      fc.oneof(
        fc.constantFrom(...CONVERTED.keys()).map((builtIn) => ({ builtIn })),
        ...children,
      ),
      2,
    ),
    nested: fc.option(fc.record({ groups: seldom(groups) }), { freq: 4 }),
    inBase: fc.boolean(),
    isAllowed: fc.constantFrom(true, true, false),
    emitted: seldom(fc.constantFrom(...CONVERTED.keys())),
  });
}

function classSpecs(depth) {
  return fc.record({
    fields: fc.array(fieldSpecs(depth), { minLength: 1, maxLength: 4 }),
    closed: seldom(fc.constant(true), 5),
    opened: seldom(fc.constant(true), 6),
    baseClosed: seldom(fc.constant(true), 8),
  });
}

/** class-transformer forgets a renamed field's groups, versions and exclusion on input. We do not. */
const isRenamed = ({ expose, exclude }) => expose?.[0] && !exclude && !Object.values(expose[2]).some(Boolean);
const wireName = (field, index) => (isRenamed(field) ? `wire${index}` : `f${index}`);

/** They ask the client for a field that it may not send. We do not. */
function isUnsendable({ exclude, expose }, { view, version }) {
  const { groups, since, until } = expose?.[2] ?? {};
  const isInGroups = view?.length ? !groups || groups.some((group) => view.includes(group)) : !groups?.length;
  return (
    (exclude && !(exclude.toPlainOnly && !exclude.toClassOnly)) || !isInGroups || version < since || version >= until
  );
}

function define(spec, perspective) {
  const Base = class Base {};
  const Dto = class Dto extends Base {};
  const decorators = spec.fields.map((field, index) => {
    const { expose, exclude, type } = field;
    const subTypes = type?.subtypes?.map((subtype, name) => ({
      name: `t${name}`,
      value: define(subtype, perspective),
    }));
    const target = type?.builtIn ?? (type?.child ? define(type.child, perspective) : Base);
    const tag = ({ value, key, type: way }, order) =>
      typeof value === 'string' && (type?.builtIn ?? (type || field.emitted || String)) === String
        ? `${value}${order}${key}${way}`
        : value;
    const emitting = (prototype, property) => Reflect.defineMetadata('design:type', field.emitted, prototype, property);
    return [
      field.emitted && !type && emitting,
      field.rules.length > 0 &&
        isUnsendable(field, perspective) &&
        rules.ValidateIf((_, value) => value !== undefined, { always: true }),
      // A field with no decorator at all would be undeclared.
      (field.isAllowed || !(expose || type || field.rules.length > 0)) && rules.Allow(),
      ...field.rules.map(([name, options]) => RULES[name](options)),
      ...field.transforms.map(([way, shown], order) => Transform((params) => tag(params, order), { ...way, ...shown })),
      expose && Expose({ ...(isRenamed(field) && { name: wireName(field, index) }), ...expose[1], ...expose[2] }),
      exclude && Exclude(exclude),
      type &&
        Type(
          () => target,
          subTypes && { discriminator: { property: 'tag', subTypes }, keepDiscriminatorProperty: type.keep },
        ),
      type && !type.builtIn && field.nested && rules.ValidateNested(field.nested),
    ].filter(Boolean);
  });
  const fieldsIn = (inBase) =>
    Object.fromEntries(
      decorators.flatMap((list, index) => (spec.fields[index].inBase === inBase ? [[`f${index}`, list]] : [])),
    );
  annotate(Base, fieldsIn(true), spec.baseClosed ? [Exclude()] : []);
  return annotate(Dto, fieldsIn(false), spec.closed ? [Exclude()] : spec.opened ? [Expose()] : []);
}

function inputs(spec) {
  const oneOrMany = (values) => fc.oneof(values, values, fc.array(values, { maxLength: 3 }));
  const entries = spec.fields.map((field, index) => {
    const { builtIn, child, subtypes } = field.type ?? { builtIn: field.emitted };
    const tagged = subtypes?.map((subtype, name) => inputs(subtype).map((input) => ({ ...input, tag: `t${name}` })));
    const values = builtIn
      ? CONVERTED.get(builtIn)
      : child
        ? fc.option(inputs(child))
        : tagged
          ? fc.oneof(...tagged)
          : fc.oneof(scalars, scalars, fc.constant({ [field.rules.length > 0 ? 'ruled' : 'free']: 1, f1: 2 }));
    return [wireName(field, index), oneOrMany(values)];
  });
  return fc.record(Object.fromEntries(entries), { requiredKeys: [], noNullPrototype: true });
}

function flatten(errors, parent = '') {
  return errors.flatMap(({ property, constraints = {}, children = [] }) => {
    const path = /^\d/.test(property) ? `${parent}[${property}]` : `${parent}${parent && '.'}${property}`;
    return [
      ...Object.entries(constraints).map(([code, message]) => ({
        path,
        code: code.replace('whitelistValidation', 'unknownField'),
        message,
      })),
      ...flatten(children, path),
    ];
  });
}

/**
 * Our paths are in wire names, and we never echo a hidden field's value. class-validator's message for a list item that
 * is no object has the index where the names should be.
 */
function comparable(issues, ours) {
  const placeOf = ({ path, code }) => `${path.replaceAll('wire', 'f')} ${code}`;
  const unworded = new Set(
    ours
      .filter(({ code, message }) => /nestedValidation|unknownField/.test(code) || message.includes('***'))
      .map(placeOf),
  );
  return issues.map((issue) => `${placeOf(issue)} ${unworded.has(placeOf(issue)) ? '' : issue.message}`).sort();
}

/** Classes and defined values. Whether a missing field is an own key is left open by both sides. */
function outline(value) {
  if (Array.isArray(value)) return value.map(outline);
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  const defined = Object.entries(value).filter(([, member]) => member !== undefined);
  return { is: value.constructor, ...Object.fromEntries(defined.map(([key, member]) => [key, outline(member)])) };
}

/** class-transformer sets a missing exposed field to undefined, which `forbidNonWhitelisted` would then refuse. */
function forgetUnset(value) {
  for (const [key, member] of typeof value === 'object' && value !== null ? Object.entries(value) : []) {
    if (member === undefined) delete value[key];
    else forgetUnset(member);
  }
}

/** We write no object through a field whose rules call it text or a number, and they do. */
function dropRuledObjects(value) {
  for (const [key, member] of typeof value === 'object' && value !== null ? Object.entries(value) : []) {
    if (member?.constructor === Object && (member.ruled || Object.keys(member).length === 0)) value[key] = 'text';
    else dropRuledObjects(member);
  }
}

const flags = (...names) => Object.fromEntries(names.map((name) => [name, seldom(fc.boolean(), 1)]));

const validatorOptions = fc.record(
  flags(
    'whitelist',
    'forbidNonWhitelisted',
    'skipMissingProperties',
    'skipNullProperties',
    'skipUndefinedProperties',
    'stopAtFirstError',
    'always',
    'strictGroups',
  ),
);

const transformOptions = fc.record({
  ...flags('excludeExtraneousValues', 'enableCircularCheck', 'exposeDefaultValues', 'enableImplicitConversion'),
  strategy: seldom(fc.constantFrom('excludeAll', 'exposeAll')),
  excludePrefixes: seldom(fc.constantFrom(['f1'], ['f2', 'fr'])),
});

const cases = classSpecs(2).chain((spec) =>
  fc.record({
    spec: fc.constant(spec),
    plains: fc.array(inputs(spec), { minLength: 3, maxLength: 3 }),
    view: seldom(groups, 1),
    checked: seldom(groups, 1),
    version: seldom(fc.integer({ min: 1, max: 3 }), 1),
    options: seldom(fc.record({ validatorOptions, transformOptions }), 1),
  }),
);

test('we bind, validate and write as plainToInstance, validate and instanceToPlain do', async () => {
  const mapper = createMapper();
  const seen = { valid: 0, invalid: 0 };
  await fc.assert(
    fc.asyncProperty(cases, async ({ spec, plains, view, checked, version, options }) => {
      const type = define(spec, { view, version });
      // They treat a discriminator as any other key, and drop or refuse it.
      const text = JSON.stringify(spec);
      const opening = text.includes('subtypes') && { strategy: undefined, excludeExtraneousValues: undefined };
      const allowing = text.includes('"keep":true') && { forbidNonWhitelisted: undefined };
      const transforming = { ...options?.transformOptions, ...opening, groups: view, version };
      const validating = { ...options?.validatorOptions, ...allowing, groups: checked, forbidUnknownValues: false };
      const forWriting = options ? { transformOptions: transforming } : { view, version };
      const forReading = { ...forWriting, ...(options ? { validatorOptions: validating } : { groups: checked }) };
      for (const plain of plains) {
        const theirs = plainToInstance(type, JSON.parse(JSON.stringify(plain)), transforming);
        forgetUnset(theirs);
        const errors = await rules.validate(theirs, validating);
        const ours = await mapper
          .read(plain, type, forReading)
          .catch((error) => (error instanceof BindingError ? error : Promise.reject(error)));
        const isInvalid = ours instanceof BindingError;
        seen[isInvalid ? 'invalid' : 'valid']++;
        const issues = isInvalid ? ours.issues : [];
        expect(comparable(issues, issues)).toEqual(comparable(flatten(errors), issues));
        if (!isInvalid) expect(outline(ours)).toEqual(outline(theirs));

        dropRuledObjects(theirs);
        const written = await mapper.stringify(theirs, forWriting);
        expect(JSON.parse(written)).toEqual(JSON.parse(JSON.stringify(instanceToPlain(theirs, transforming))));
      }
    }),
    { seed: Number(process.env.SEED ?? 3), numRuns: Number(process.env.RUNS ?? 2000) },
  );
  expect(Math.min(seen.valid, seen.invalid)).toBeGreaterThan(500);
});
