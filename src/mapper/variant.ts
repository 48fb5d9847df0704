import type { ClassTransformOptions } from 'class-transformer';
import { type Expectation, either, is } from '../base/options';
import { type Class, canonical, lineageOf } from '../base/values';
import { DEFAULT_SUFFIX } from '../dictionary/options';
import type { Kind } from '../kinds/kind';
import type { Perspective } from '../plan/layout';
import { LIBRARY_OPTIONS, type LibraryOptions, overlay } from './library-options';
import type { Settings } from './settings';

/** Which of a class's fields travel. */
export interface ViewOptions extends Pick<LibraryOptions, 'transformOptions'> {
  /**
   * The `@Expose({ groups })` groups whose fields are read and written, such as `'admin'`. Default: the `groups` of
   * `transformOptions`. With neither, fields that have groups are left out.
   */
  view?: string | readonly string[];
  /**
   * The version that is compared with class-transformer's `@Expose({ since, until })`, to choose the fields that are
   * read and written.
   */
  version?: number;
}

/** A view function may make up names without end. */
export const KEPT_VIEWS = 200;

export const NAMES = either(is.name, is.names);
export const VIEW_OPTIONS: Record<keyof ViewOptions, Expectation> = {
  view: NAMES,
  version: is.number,
  transformOptions: LIBRARY_OPTIONS.transformOptions,
};

export function listOf(names: string | readonly string[] | undefined): string[] {
  return [names ?? []].flat();
}

export function perspectiveOf(settings: Settings, options: ViewOptions): Perspective {
  const { naming, store } = settings;
  const { groups, version, ...transform } = overlay(settings, options).transformOptions;
  return {
    naming,
    suffix: store?.settings.suffix ?? DEFAULT_SUFFIX,
    view: listOf(options.view ?? groups),
    version: options.version ?? version,
    transform,
  };
}

/** The options that a `@Transform` function is shown. */
export function transformOptions({ view, version, transform }: Perspective): ClassTransformOptions {
  return { ...transform, groups: view.length > 0 ? [...view] : undefined, version };
}

/** The codec of the `types` option for a class or its nearest base class. */
export function codecFor({ types }: Settings, type: unknown): Kind | undefined {
  if (types.size === 0 || typeof type !== 'function') return undefined;
  return (
    types.get(type) ??
    lineageOf(type as Class)
      .map((link) => types.get(canonical(link)))
      .find(Boolean)
  );
}
