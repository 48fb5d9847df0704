import type { Request } from 'express';
import { quote } from '../../base/text';
import { type Awaitable, isPlainObject } from '../../base/values';
import { mediaOf } from '../../body/content';
import { sized } from '../../messages/localized';
import { Refusal } from '../../messages/refusal';
import type { Endpoint } from '../endpoint';
import type { Exchange } from '../exchange';
import type { Step } from '../step';
import { bodyError } from './body-errors';
import { slotsOf } from './body-slots';
import { FieldRefusal } from './form-entries';
import { asSent, bytesOf, uploadsOf } from './multer';
import { syntaxOf } from './parser-options';
import { hasBody, isUnread } from './read-bytes';
import { isFormData, isUnparsed, readParts, readWhole } from './read-parts';
import { receiveBody } from './receive-body';
import { UploadForm } from './upload-form';

const CHOICES = 'multipart/form-data, application/json';

const UNSEEN =
  'Another parser has read an upload that beforeBodyRead or parser.verify must see; remove it, since route() reads @AsFile fields itself';

/** Takes in the body of a contract that has an `@AsFile`. `endpoint` is the route's own, and `viewed` that in the caller's view. */
export function receiveUpload(exchange: Exchange, step: Step, endpoint: Endpoint, viewed: Endpoint): Awaitable<void> {
  const { req, caller, config } = step;
  const receiveAsUsual = () => receiveBody(exchange, step, endpoint);
  if (!hasBody(req) || exchange.body.upload) return receiveAsUsual();
  if (!isFormData(req)) {
    const sent = req.headers['content-type'];
    if (!sent || !isUnread(req) || mediaOf(sent) === 'json' || syntaxOf(req, config.mount.parser))
      return receiveAsUsual();
    throw caller.errorFor(new Refusal('contentType.choices', { sent: quote(sent), choices: CHOICES }, 415), 'body');
  }

  const form = new UploadForm(slotsOf(viewed, caller.settings), caller.settings.limits);
  async function adoptFiles(): Promise<void> {
    if (hasByteHooks(step)) throw new TypeError(UNSEEN);
    await receiveAsUsual();
    if (exchange.res.headersSent) return;
    await gatherFromMulter(req, form, caller.settings.limits.uploadBytes);
    exchange.body.setUpload(form.finish());
  }
  return (isUnparsed(req) ? readForm(exchange, step, form) : adoptFiles()).catch((error) => {
    const { refusal, path } = error instanceof FieldRefusal ? error : { refusal: error, path: [] };
    throw refusal instanceof Refusal ? bodyError(refusal, Buffer.alloc(0), caller, path) : error;
  });
}

function hasByteHooks({ config: { mount, advices } }: Step): boolean {
  return mount.parser.verify !== undefined || advices.some((advice) => advice.beforeBodyRead);
}

function tooLarge(limit: number): Refusal {
  return new Refusal('limit.uploadBytes', sized(limit), 413);
}

async function readForm({ body, res }: Exchange, step: Step, form: UploadForm): Promise<void> {
  const { uploadBytes } = step.caller.settings.limits;
  const bounds = { maxBytes: uploadBytes, tooLarge: tooLarge(uploadBytes) };
  // A hook may check a signature, so it gets the whole body before any of it is believed.
  const bytes = hasByteHooks(step) ? await body.advise(await readWhole(step, bounds), step) : undefined;
  if (res.headersSent) return;
  await readParts(step, { ...bounds, open: (head) => form.open(head) }, bytes);
  await body.receiveUpload(form.finish(), step);
}

async function gatherFromMulter(req: Request, form: UploadForm, uploadBytes: number): Promise<void> {
  function addFields(name: string, value: unknown): void {
    const members = Array.isArray(value) || isPlainObject(value) ? Object.entries(value) : [];
    if (members.length === 0) form.addField(name, value);
    // Where a name has both a value and members, multer keeps the value under the empty key.
    for (const [key, member] of members) addFields(key ? `${name}[${asSent(key)}]` : name, member);
  }
  for (const [name, value] of Object.entries(req.body ?? {})) addFields(asSent(name), value);

  let total = 0;
  for (const upload of uploadsOf(req)) {
    const name = asSent(upload.fieldname ?? '');
    if (!name) continue;
    const head = { name, filename: asSent(upload.originalname ?? ''), contentType: upload.mimetype };
    await form.adopt(head, (checkSize) =>
      bytesOf(upload, (size) => {
        checkSize(size);
        total += size;
        if (total > uploadBytes) throw tooLarge(uploadBytes);
      }),
    );
  }
}
