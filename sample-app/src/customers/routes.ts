import { Router } from 'express';
import { ApiError, type Dictionary, pageOf, route } from 'express-advice';
import { csv, importOf, xlsx } from 'express-advice/sheets';
import { Missing, missing, ONE } from '../common';
import { type Database, isForeignKeyViolation } from '../database/connect';
import { reportOf, UploadQuery, UploadReport, uploadFormats } from '../uploads';
import { Customer, CustomerChange, CustomerContact, CustomerFilter, InUse, ListedCustomer, NewCustomer } from './dto';
import {
  countOrders,
  deleteCustomer,
  findCustomer,
  insertCustomer,
  insertCustomers,
  insertUnknownCustomers,
  listCustomers,
  patchCustomer,
  updateCustomer,
} from './store';

export function customerRoutes(db: Database, dictionary: Dictionary): Router {
  const router = Router();
  // Orders show their customer's name, and an unknown id is remembered too.
  const forgetName = (id: bigint | string | number) => dictionary.invalidate('customer', { codes: [id] });

  router.get(
    '/',
    route({ query: CustomerFilter, returns: pageOf(ListedCustomer) }, (req) => listCustomers(db, req.query)),
  );

  const template = xlsx({ filename: 'title.customers', default: true, dropDowns: true });
  router.get(
    '/template',
    route({ returns: [CustomerContact], formats: [template] }, () => []),
  );
  router.get(
    '/upload/template',
    route({ returns: [NewCustomer], formats: [template] }, () => []),
  );

  router.post(
    '/upload',
    route(
      { query: UploadQuery, body: importOf(NewCustomer), returns: UploadReport, formats: uploadFormats },
      async ({ body }) => {
        // A transaction for each batch: the loop loads dictionaries, which on PGlite would wait for one around it.
        for await (const customers of body) {
          const known = await db.transaction((queries) => insertUnknownCustomers(queries, customers));
          for (const customer of known) body.reject(customer, 'customer.exists', { field: 'email' });
          await dictionary.invalidate('customer');
        }
        return reportOf(body);
      },
    ),
  );

  router.post(
    '/import',
    route(
      { body: [CustomerContact], returns: { count: Number }, formats: [xlsx(), csv()], status: 201 },
      async ({ body }) => {
        await insertCustomers(db, body);
        await dictionary.invalidate('customer');
        return { count: body.length };
      },
    ),
  );

  router.post(
    '/',
    route({ body: NewCustomer, returns: Customer, status: 201 }, async (req, res) => {
      const customer = await insertCustomer(db, req.body);
      await forgetName(customer.id);
      res.location(`${req.baseUrl}/${customer.id}`);
      return customer;
    }),
  );

  router.get(
    '/:id',
    route(
      { ...ONE, returns: Customer },
      async ({ params: { id } }) => (await findCustomer(db, id)) ?? missing('customer', id),
    ),
  );

  router.put(
    '/:id',
    route({ ...ONE, body: NewCustomer, returns: Customer }, async ({ params: { id }, body }) => {
      const customer =
        (await db.transaction((queries) => updateCustomer(queries, id, body))) ?? missing('customer', id);
      await forgetName(id);
      return customer;
    }),
  );

  router.patch(
    '/:id',
    route({ ...ONE, body: CustomerChange, returns: Customer }, async ({ params: { id }, body }) => {
      const customer = (await db.transaction((queries) => patchCustomer(queries, id, body))) ?? missing('customer', id);
      await forgetName(id);
      return customer;
    }),
  );

  router.delete(
    '/:id',
    route({ ...ONE, status: 204, responses: { 404: Missing, 409: InUse } }, async ({ params: { id } }) => {
      const existed = await deleteCustomer(db, id).catch(async (error) => {
        if (!isForeignKeyViolation(error)) throw error;
        throw new ApiError(409, 'customer.inUse', { params: { id }, data: { orders: await countOrders(db, id) } });
      });
      if (!existed) missing('customer', id);
      await forgetName(id);
    }),
  );

  return router;
}
