import { Router } from 'express';
import { ndjson, pageOf, route } from 'express-advice';
import { csv, importOf, xlsx } from 'express-advice/sheets';
import { Missing, missing, ONE } from '../common';
import { type Database, isForeignKeyViolation, type Queries } from '../database/connect';
import { reportOf, UploadQuery, UploadReport, uploadFormats } from '../uploads';
import { NewOrder, Order, OrderChange, OrderFilter, OrderLine, OrderLineChange, OrderSearch } from './dto';
import { allOrders, deleteOrder, findOrder, insertOrder, listOrders, patchOrder, updateOrder } from './store';

export function orderRoutes(db: Database): Router {
  const router = Router();
  const detail = { returns: Order, view: 'detail' };
  const change = { ...detail, ...ONE, responses: { 404: Missing, 409: Missing } };

  /** The customer was known when the order was validated, but may have been deleted since. */
  function save<T>({ customerId: id }: OrderChange, work: (queries: Queries) => Promise<T>): Promise<T> {
    return db.transaction(work).catch((error) => {
      if (id !== undefined && isForeignKeyViolation(error)) missing('customer', id, 409);
      throw error;
    });
  }

  router.get(
    '/',
    route({ query: OrderFilter, returns: pageOf(Order) }, (req) => listOrders(db, req.query)),
  );

  const formats = [xlsx({ filename: 'title.orders', default: true }), csv({ filename: 'title.orders' }), ndjson()];
  router.get(
    '/export',
    route({ query: OrderSearch, returns: [OrderLine], formats }, (req) => allOrders(db, req.query)),
  );

  router.post(
    '/upload',
    route(
      {
        query: UploadQuery,
        body: importOf(OrderLineChange),
        returns: UploadReport,
        responses: { 409: Missing },
        formats: uploadFormats,
      },
      async ({ body }) => {
        for await (const lines of body) {
          for (const line of lines) {
            const order = await save(line, (queries) => patchOrder(queries, line.id, line));
            if (!order) body.reject(line, 'order.missing', { field: 'id', params: { id: line.id } });
          }
        }
        return reportOf(body);
      },
    ),
  );

  router.post(
    '/',
    route({ ...detail, body: NewOrder, status: 201, responses: { 409: Missing } }, async (req, res) => {
      const order = await save(req.body, (queries) => insertOrder(queries, req.body));
      res.location(`${req.baseUrl}/${order.id}`);
      return order;
    }),
  );

  router.get(
    '/:id',
    route({ ...detail, ...ONE }, async ({ params: { id } }) => (await findOrder(db, id)) ?? missing('order', id)),
  );

  router.put(
    '/:id',
    route({ ...change, body: NewOrder }, async ({ params: { id }, body }) => {
      return (await save(body, (queries) => updateOrder(queries, id, body))) ?? missing('order', id);
    }),
  );

  router.patch(
    '/:id',
    route({ ...change, body: OrderChange }, async ({ params: { id }, body }) => {
      return (await save(body, (queries) => patchOrder(queries, id, body))) ?? missing('order', id);
    }),
  );

  router.delete(
    '/:id',
    route({ ...ONE, status: 204 }, async ({ params: { id } }) => {
      if (!(await deleteOrder(db, id))) missing('order', id);
    }),
  );

  return router;
}
