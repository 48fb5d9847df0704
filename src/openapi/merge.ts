import { type Fields, isObject } from '../base/values';

/** What merging needs to know of an operation, besides what we wrote of it. */
export interface Surroundings {
  /** What the route would send with a status that its contract does not name. */
  responseFor(status: string): Fields;
  /** The name under which the document lists a parameter of the path. None if this path lacks it. */
  pathNameOf(name: string): string | undefined;
  /** The app's `components.parameters`. */
  readonly sharedParameters: Fields;
}

/** Lays a contract's `openApi` over an operation: responses by status, parameters by name, and the rest key by key. */
export function mergeOperation(ours: Fields, given: Fields, surroundings: Surroundings): Fields {
  const { parameters, responses, requestBody } = given;
  return laidOver(ours, {
    ...given,
    ...(Array.isArray(parameters) && {
      parameters: mergeParameters((ours.parameters ?? []) as Fields[], parameters, surroundings),
    }),
    ...(isObject(requestBody) && { requestBody: mergeMessage(ours.requestBody as Fields, requestBody) }),
    ...(isObject(responses) && { responses: mergeResponses(ours.responses as Fields, responses, surroundings) }),
  });
}

/** `undefined` says nothing, and `null` takes ours away. */
function laidOver(ours: Fields | undefined, given: Fields): Fields {
  const merged = { ...ours };
  for (const [key, value] of Object.entries(given)) {
    if (value === null && key !== 'example') delete merged[key];
    else if (value !== undefined) merged[key] = value;
  }
  return merged;
}

function mergeResponses(ours: Fields, given: Fields, { responseFor }: Surroundings): Fields {
  const merged = Object.entries(given).map(([status, response]) => [
    status,
    isObject(response) && !status.startsWith('x-')
      ? mergeMessage((ours?.[status] as Fields | undefined) ?? responseFor(status), response)
      : response,
  ]);
  return laidOver(ours, Object.fromEntries(merged));
}

/** A request body or a response. A `content` replaces ours, but a media type that has only examples keeps our schema. */
function mergeMessage(ours: Fields | undefined, given: Fields): Fields {
  if ('$ref' in given || (ours && '$ref' in ours)) return given;
  if (!isObject(given.content)) return laidOver(ours, given);
  const content = Object.entries(given.content).map(([type, media]) => [
    type,
    isObject(media) && !media.schema ? laidOver((ours?.content as Record<string, Fields>)?.[type], media) : media,
  ]);
  return laidOver(ours, { ...given, content: Object.fromEntries(content) });
}

function mergeParameters(ours: readonly Fields[], given: readonly Fields[], surroundings: Surroundings): Fields[] {
  const merged = [...ours];
  const resolved = (parameter: Fields) =>
    (surroundings.sharedParameters[String(parameter.$ref).split('/').at(-1) as string] as Fields) ?? parameter;
  for (const parameter of given) {
    const { in: place, name: givenName } = resolved(parameter);
    const name = place === 'path' ? surroundings.pathNameOf(String(givenName)) : givenName;
    // A path with an optional part is listed twice, once without that parameter.
    if (place === 'path' && name === undefined) continue;
    const index = merged.findIndex((each) => name !== undefined && isSame(resolved(each), String(name), place));
    const earlier = merged[index];
    merged[earlier ? index : merged.length] =
      '$ref' in parameter ? parameter : mergeParameter(earlier && resolved(earlier), { ...parameter, name });
  }
  return merged;
}

/** Without a place, the name alone decides. */
function isSame(parameter: Fields, name: string, place: unknown): boolean {
  if (place !== undefined && place !== parameter.in) return false;
  return parameter.in === 'header'
    ? String(parameter.name).toLowerCase() === name.toLowerCase()
    : parameter.name === name;
}

/** A parameter has either a `schema` or a `content`. */
function mergeParameter(ours: Fields | undefined, given: Fields): Fields {
  const replaced = given.content ? { schema: null, style: null, explode: null } : given.schema ? { content: null } : {};
  return laidOver(ours ?? { schema: { type: 'string' } }, { ...replaced, ...given });
}
