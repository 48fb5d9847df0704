import { IsOptional } from 'class-validator';
import { Router } from 'express';
import {
  ApiError,
  AsBoolean,
  AsEnum,
  Describe,
  type Dictionary,
  dictionaryRouter,
  Injected,
  route,
} from 'express-advice';
import { Text } from '../common';
import type { Queries } from '../database/connect';

const TYPES = ['country', 'currency', 'orderStatus', 'priority'];

class EntryKey {
  @AsEnum(TYPES) type!: string;
  @Text(20) code!: string;
}

class EntryChange {
  @Describe('title.label') @Text(80) label!: string;
  @AsBoolean() @IsOptional() disabled?: boolean;
  @Injected(({ locale }) => locale) locale!: string;
}

export function dictionaryRoutes(db: Queries, dictionary: Dictionary): Router {
  const router = Router();
  router.use(dictionaryRouter(dictionary, { types: TYPES }));
  router.put(
    '/:type/:code',
    route(
      {
        params: EntryKey,
        body: EntryChange,
        status: 204,
        responses: { 404: null },
        openApi: { summary: "Change a label in the request's language" },
      },
      async (req) => {
        const { type, code } = req.params;
        const { label, disabled, locale } = req.body;
        const changed = await db.query(
          `WITH entry AS (UPDATE dictionary_entries SET disabled = coalesce($5, disabled) WHERE type = $1 AND code = $2)
         UPDATE dictionary_labels SET label = $4 WHERE type = $1 AND code = $2 AND locale = $3 RETURNING code`,
          [type, code, locale, label, disabled ?? null],
        );
        if (changed.length === 0) throw new ApiError(404, 'entry.missing');
        await dictionary.invalidate(type);
      },
    ),
  );
  return router;
}
