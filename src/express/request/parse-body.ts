import type { Request, Response } from 'express';
import type { Advice } from '../../advice/advice';
import { type Link, linksOf, runChain } from '../../advice/chain';
import { quote } from '../../base/text';
import { type Awaitable, andThen, isBytes, isPlainObject } from '../../base/values';
import { refusalOfCharset } from '../../body/charset';
import { type Content, charsetLabelOf, looksLikeJson, mediaOf, parseContent } from '../../body/content';
import { nestKeys } from '../../body/form';
import type { Reading } from '../../imports/read-all';
import { checkDepth, holdsJson, type Parsed } from '../../json/parse';
import type { Input } from '../../mapper/read/bind';
import { Refusal } from '../../messages/refusal';
import type { Mount } from '../mount';
import type { Step } from '../step';
import { bodyError, verifyError } from './body-errors';
import type { Upload } from './multer';
import { syntaxOf } from './parser-options';
import { hasBody, isUnread, readBytes, tooLarge } from './read-bytes';
import type { RequestJob } from './request-job';

const METHODS_WITH_BODY = ['POST', 'PUT', 'PATCH'];
const NO_BYTES = Buffer.alloc(0);
const LATE_HOOK =
  'An upload was read before beforeBodyRead or parser.verify could see it; give the hook to the first route() that has the file, or to an advice() before it';

function isBlank(body: unknown): boolean {
  return body === undefined || (isPlainObject(body) && Object.keys(body).length === 0);
}

/**
 * A request's body on its way in. The first `advice()` reads it, and the bytes are kept: an inner `advice()` or a
 * `route()` may bring hooks or limits that the first could not know of.
 */
export class Body {
  /** The bytes that were sent for one of a route's formats, and what it has made of them. */
  file: Buffer | undefined;
  reading: Reading | undefined;
  job: RequestJob | undefined;
  /** The file of a form that was sent for one of a route's formats. */
  formFile: Upload | undefined;
  /** The fields and files of a multipart body, gathered for a contract that has files. */
  upload: Parsed | undefined;
  private isForFormat = () => false;
  /** `'foreign'` if another parser has read it; `'parts'` if we have, and kept no bytes; `'lost'` if reading failed, which nothing can mend. */
  private origin: 'unread' | 'empty' | 'ours' | 'foreign' | 'parts' | 'lost' = 'unread';
  private syntax: ReturnType<typeof syntaxOf>;
  private sent: Buffer | undefined;
  /** What the hooks have made of `sent`. */
  private advised: Buffer = NO_BYTES;
  private content: Content | undefined;
  private parsedUnder: Mount | undefined;
  private failure: Refusal | undefined;
  /** The advice and the `verify` functions that have seen it. */
  private served: Set<unknown> | undefined;
  private stopWatching: (() => void) | undefined;

  constructor(
    private readonly req: Request,
    private readonly res: Response,
  ) {}

  get isExpected(): boolean {
    return hasBody(this.req) || METHODS_WITH_BODY.includes(this.req.method);
  }

  get bytes(): Buffer {
    return this.advised;
  }

  /** The bytes as they came, if we have read them. */
  get raw(): Buffer | undefined {
    return this.sent;
  }

  /** Whether it was let pass, though refused, for a handler further on that may mend it. */
  get isHeld(): boolean {
    return this.stopWatching !== undefined;
  }

  hold(stopWatching: () => void): void {
    this.stopWatching = stopWatching;
  }

  /** Why the body is refused so far, and what could change that. */
  get problem(): { refusal: Refusal; remedy: 'none' | 'hook or limit' | 'contract' } | undefined {
    if (this.failure) return { refusal: this.failure, remedy: this.origin === 'lost' ? 'none' : 'hook or limit' };
    const { body } = this.req;
    const isScalar =
      this.origin === 'ours' && body === this.content?.value && (typeof body !== 'object' || body === null);
    if (!isScalar) return undefined;
    return {
      refusal: new Refusal(typeof body === 'string' && holdsJson(body) ? 'json.twice' : 'json.top'),
      remedy: 'contract',
    };
  }

  /** Brings the body up to date with the advice and the options that are now in force. */
  advance(step: Step, bodyBytes: () => number, isForFormat: () => boolean): Awaitable<unknown> {
    const { req, res } = this;
    this.isForFormat = isForFormat;
    const { parser, settings } = step.config.mount;
    this.stopWatching?.();
    this.stopWatching = undefined;
    if (this.origin !== 'unread') return this.runHooks(step);

    this.syntax = syntaxOf(req, parser);
    // serverless-http presets the body to its bytes, and also leaves them in the stream.
    const isPreset = Buffer.isBuffer(req.body) && (isUnread(req) || req.body.length === 0);
    if (!isPreset && (!isBlank(req.body) || (!isUnread(req) && hasBody(req)))) {
      this.origin = 'foreign';
      this.refusing(() => checkDepth(req.body, settings.limits), 'lost');
    } else if (!hasBody(req)) {
      this.origin = 'empty';
      // As express.json() has it.
      if (String(req.headers['content-length']) === '0' && this.syntax) this.receive(NO_BYTES);
    } else if (this.syntax) {
      return readBytes(req, res, bodyBytes(), parser.inflate).then(
        (bytes) => andThen(this.receive(bytes), () => this.runHooks(step)),
        (error) => this.refuse(error, 'lost'),
      );
    }
    return this.runHooks(step);
  }

  /** The body as a route binds it. Throws if its Content-Type is to blame. */
  forBinding({ settings: { limits } }: Mount): Omit<Input, 'binder'> {
    if (this.reading) return { ...this.reading, job: this.job };
    const { body, headers } = this.req;
    if (this.upload) return { parsed: { ...this.upload, value: body }, fromText: true };
    const contentType = headers['content-type'];
    const media = mediaOf(contentType);
    if (this.origin === 'unread')
      throw new Refusal(contentType ? 'contentType' : 'contentType.missing', { sent: quote(contentType) }, 415);
    if (this.origin === 'empty' && !this.content && (isBlank(body) || Buffer.isBuffer(body)))
      return { parsed: new Refusal('required.body'), fromText: false };

    let content: Content =
      this.content && body === this.content.value
        ? this.content
        : { ...this.content, value: body, isMislabelled: false };
    // `express.raw()` leaves the parsing to us, and `express.urlencoded()` takes JSON for one long key.
    if (this.origin === 'foreign' && Buffer.isBuffer(body) && (media === 'json' || media === 'form'))
      content = parseContent(body, contentType, media, { limits });
    else if (this.origin === 'foreign' && media === 'form' && isPlainObject(body))
      content = { value: body, isMislabelled: Object.keys(body).some(looksLikeJson) };
    if (content.isMislabelled) throw new Refusal('contentType.json', {}, 415);

    const fromText = !content.isJson && (media === 'form' || media === 'multipart');
    if (!fromText) return { parsed: content, fromText };
    return {
      parsed: { value: nestKeys(content.withIndexes?.(content.value) ?? content.value, limits, 'formKeys') },
      fromText,
    };
  }

  /** Whether a hook that is in force is still to see the bytes. */
  private awaitsBytes({ config: { advices, mount } }: Step): boolean {
    const hooks = [mount.parser.verify, ...advices.filter((advice) => advice.beforeBodyRead)];
    return hooks.some((hook) => hook && !this.served?.has(hook));
  }

  /** Passes the bytes of a file or an upload through `verify` and every `beforeBodyRead`. */
  async advise(sent: Buffer, step: Step): Promise<Buffer> {
    this.verify(sent, step);
    const hooks = linksOf(step.config.advices, 'beforeBodyRead').flatMap((link) => [link, toBuffer]);
    return (await runChain(hooks, sent, step.context())).value as Buffer;
  }

  setUpload(upload: Parsed): void {
    this.upload = upload;
    this.req.body = upload.value;
  }

  /** Takes a multipart body that we have read ourselves, and whose bytes the hooks have seen. */
  receiveUpload(upload: Parsed, step: Step): Awaitable<unknown> {
    this.origin = 'parts';
    this.setUpload(upload);
    for (const advice of step.config.advices) this.serves(advice);
    return this.afterRead(step.config.advices, step);
  }

  private receive(bytes: Buffer): void {
    this.origin = bytes.length > 0 ? 'ours' : 'empty';
    this.sent = bytes;
    this.advised = bytes;
    this.req.body = {};
  }

  /** Runs the hooks of the advice that has not yet seen the body. */
  private runHooks(step: Step): Awaitable<unknown> {
    const { req, sent } = this;
    const { advices, mount } = step.config;
    const { bodyBytes } = mount.settings.limits;
    if (this.origin === 'lost') return undefined;
    this.failure = sent && sent.length > bodyBytes ? tooLarge(bodyBytes) : undefined;
    if (this.failure) return undefined;
    if (this.origin === 'unread' || this.origin === 'foreign') this.reportUnseen(step);
    if (this.origin === 'unread') return undefined;

    if (this.origin === 'parts' && this.awaitsBytes(step)) throw new TypeError(LATE_HOOK);
    if (sent) this.verify(sent, step);
    const fresh = advices.filter((advice) => this.serves(advice));
    if (this.origin === 'foreign' || this.origin === 'parts') return this.afterRead(fresh, step);
    if (this.origin === 'empty')
      return METHODS_WITH_BODY.includes(req.method) && !this.content ? this.fillIn(fresh, step) : undefined;

    const hooks = linksOf(fresh, 'beforeBodyRead').flatMap((link) => [link, toBuffer]);
    return andThen(runChain(hooks, this.advised, step.context()), ({ value: bytes }) => {
      const isSame = this.content && bytes === this.advised;
      if (isSame && mount.parser.extended === this.parsedUnder?.parser.extended) {
        // The same body is parsed again only to hold it to other limits.
        const isWithinLimits = hasSameLimits(mount, this.parsedUnder as Mount) || this.parse(mount) !== undefined;
        return isWithinLimits ? this.afterRead(fresh, step) : undefined;
      }
      this.advised = bytes as Buffer;
      this.content = undefined;
      const content = this.parse(mount);
      if (!content) return undefined;
      if (content.value === undefined) {
        this.origin = 'empty';
        return this.fillIn(advices, step);
      }
      this.content = content;
      req.body = content.value;
      return this.afterRead(advices, step);
    });
  }

  /** Whether it is the first time that this is asked of a hook. */
  private serves(hook: unknown): boolean {
    this.served ??= new Set();
    return this.served.size < this.served.add(hook).size;
  }

  verify(bytes: Buffer, { config, caller }: Step): void {
    const { verify } = config.mount.parser;
    if (!verify || !this.serves(verify)) return;
    const label = charsetLabelOf(this.req.headers['content-type']);
    try {
      verify(this.req, this.res, bytes, label?.toLowerCase() ?? 'utf-8');
    } catch (thrown) {
      // A function that decodes the bytes fails on an unknown charset, and then the charset is to blame.
      const refusal = refusalOfCharset(label);
      throw refusal ? bodyError(refusal, bytes, caller) : verifyError(thrown);
    }
  }

  /** Such a hook may be what checks a signature. */
  private reportUnseen({ config: { advices, mount } }: Step): void {
    const hook = advices.some((advice) => advice.beforeBodyRead)
      ? 'beforeBodyRead'
      : mount.parser.verify && 'parser.verify';
    if (!hook || !hasBody(this.req) || this.isForFormat()) return;
    const isOfType = this.origin === 'unread' || !this.syntax;
    const cause = isOfType
      ? 'its Content-Type is not one that we read; name it in parser.type if it holds JSON'
      : 'another parser had read it; remove that parser, or mount advice() before it';
    mount.settings.warn(`A request's body did not pass ${hook}, because ${cause}`);
  }

  private parse(mount: Mount): Content | undefined {
    const { settings, parser } = mount;
    return this.refusing(() => {
      const options = { limits: settings.limits, extended: parser.extended };
      const content = parseContent(this.advised, this.req.headers['content-type'], this.syntax ?? 'json', options);
      this.parsedUnder = mount;
      return content;
    }, this.origin);
  }

  private refusing<T>(work: () => T, origin: Body['origin']): T | undefined {
    try {
      return work();
    } catch (error) {
      return this.refuse(error, origin);
    }
  }

  private refuse(error: unknown, origin: Body['origin']): undefined {
    if (!(error instanceof Refusal)) throw error;
    this.failure = error;
    this.origin = origin;
  }

  private afterRead(advices: readonly Advice[], step: Step): Awaitable<unknown> {
    const links = linksOf(advices, 'afterBodyRead');
    if (links.length === 0) return undefined;
    return andThen(runChain(links, this.req.body, step.context()), ({ value }) => {
      this.req.body = value;
    });
  }

  private fillIn(advices: readonly Advice[], step: Step): Awaitable<unknown> {
    return andThen(runChain(linksOf(advices, 'handleEmptyBody'), undefined, step.context()), ({ value }) => {
      if (value === undefined) return;
      this.content = { value };
      this.req.body = value;
    });
  }
}

const toBuffer: Link = (bytes) => {
  if (Buffer.isBuffer(bytes)) return bytes;
  if (typeof bytes === 'string' || isBytes(bytes)) return Buffer.from(bytes);
  throw new TypeError('beforeBodyRead must return a Buffer, a string or undefined; use afterBodyRead for parsed data');
};

function hasSameLimits({ settings: { limits: now } }: Mount, { settings: { limits: before } }: Mount): boolean {
  return now.depth === before.depth && now.numberDigits === before.numberDigits && now.formKeys === before.formKeys;
}
