import { Router } from 'express';
import { ApiError, ndjson, pageOf, route } from 'express-advice';
import { csv, importOf, xlsx } from 'express-advice/sheets';
import { ById } from '../common';
import { type Database, isForeignKeyViolation, type Queries } from '../database/connect';
import { reportOf, UploadQuery, UploadReport, uploadFormats } from '../uploads';
import { NewOrder, Order, OrderChange, OrderFilter, OrderLine, OrderLineChange, OrderSearch } from './dto';
import { allOrders, deleteOrder, findOrder, insertOrder, listOrders, patchOrder, updateOrder } from './store';

function missing(id: bigint): never {
  throw new ApiError(404, 'order.missing', { params: { id } });
}

export function orderRoutes(db: Database): Router {
  const router = Router();
  const detail = { returns: Order, view: 'detail' };

  /** The customer was known when the order was validated, but may have been deleted since. */
  function save<T>({ customerId: id }: OrderChange, work: (queries: Queries) => Promise<T>): Promise<T> {
    return db.transaction(work).catch((error) => {
      throw isForeignKeyViolation(error) ? new ApiError(409, 'customer.missing', { params: { id } }) : error;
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
      { query: UploadQuery, body: importOf(OrderLineChange), returns: UploadReport, formats: uploadFormats },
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
    route({ ...detail, body: NewOrder, status: 201 }, async (req, res) => {
      const order = await save(req.body, (queries) => insertOrder(queries, req.body));
      res.location(`${req.baseUrl}/${order.id}`);
      return order;
    }),
  );

  router.get(
    '/:id',
    route({ ...detail, params: ById }, async ({ params: { id } }) => (await findOrder(db, id)) ?? missing(id)),
  );

  router.put(
    '/:id',
    route({ ...detail, params: ById, body: NewOrder }, async ({ params: { id }, body }) => {
      return (await save(body, (queries) => updateOrder(queries, id, body))) ?? missing(id);
    }),
  );

  router.patch(
    '/:id',
    route({ ...detail, params: ById, body: OrderChange }, async ({ params: { id }, body }) => {
      return (await save(body, (queries) => patchOrder(queries, id, body))) ?? missing(id);
    }),
  );

  router.delete(
    '/:id',
    route({ params: ById, status: 204 }, async ({ params: { id } }) => {
      if (!(await deleteOrder(db, id))) missing(id);
    }),
  );

  return router;
}
