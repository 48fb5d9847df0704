import { Router } from 'express';
import { route } from 'express-advice';
import { missing, ONE } from '../common';
import { type Database, isForeignKeyViolation } from '../database/connect';
import { NewPhoto } from './dto';

interface StoredPhoto {
  name: string;
  type: string;
  content: Uint8Array<ArrayBuffer>;
}

export function photoRoutes(db: Database): Router {
  const router = Router();

  router.put(
    '/:id/photo',
    route({ ...ONE, body: NewPhoto, status: 204 }, async ({ params: { id }, body: { photo } }) => {
      const sql = `INSERT INTO customer_photos VALUES ($1, $2, $3, $4)
        ON CONFLICT (customer_id) DO UPDATE SET name = $2, type = $3, content = $4`;
      await db.query(sql, [id, photo.name, photo.type, Buffer.from(await photo.arrayBuffer())]).catch((error) => {
        if (isForeignKeyViolation(error)) missing('customer', id);
        throw error;
      });
    }),
  );

  router.get(
    '/:id/photo',
    route({ ...ONE, returns: Blob }, async ({ params: { id } }) => {
      const [stored] = await db.query<StoredPhoto>(
        'SELECT name, type, content FROM customer_photos WHERE customer_id = $1',
        [id],
      );
      const { name, type, content } = stored ?? missing('photo', id);
      return new File([content], name, { type });
    }),
  );

  router.delete(
    '/:id/photo',
    route({ ...ONE, status: 204 }, async ({ params: { id } }) => {
      const deleted = await db.query('DELETE FROM customer_photos WHERE customer_id = $1 RETURNING name', [id]);
      if (deleted.length === 0) missing('photo', id);
    }),
  );

  return router;
}
