import type { Advice } from '../advice/advice';
import { type Link, linksOf, runChain } from '../advice/chain';
import type { Limits } from '../base/limits';
import { quote } from '../base/text';
import { type Awaitable, andThen, isPlainObject } from '../base/values';
import { type Content, looksLikeJson, mediaOf, parseContent } from '../body/content';
import { nestKeys } from '../body/form';
import { checkDepth, holdsJson, type Parsed } from '../json/parse';
import { Refusal } from '../messages/refusal';
import { hasBody, readBytes, tooLarge } from './bytes';
import type { Exchange } from './exchange';

const METHODS_WITH_BODY = ['POST', 'PUT', 'PATCH'];

export function mayHaveBody({ req }: Exchange): boolean {
  return hasBody(req) || METHODS_WITH_BODY.includes(req.method);
}

function isBlank(body: unknown): boolean {
  return body === undefined || (isPlainObject(body) && Object.keys(body).length === 0);
}

/**
 * A request's body on its way in. The first `advice()` reads it, and the bytes are kept: an inner `advice()` or a
 * `route()` may bring hooks or limits that the first could not know of.
 */
export class Intake {
  /** Why the body could not be parsed. A handler further on may still mend that. */
  failure: Refusal | undefined;
  private origin: 'unread' | 'empty' | 'ours' | 'foreign' = 'unread';
  private bytes: Buffer = Buffer.alloc(0);
  private size = 0;
  private content: Content | undefined;
  private parsedUnder: Limits | undefined;
  private readonly served = new Set<Advice>();

  constructor(private readonly exchange: Exchange) {}

  /** Brings the body up to date with the advice and the limits that are now in force. */
  advance(bodyBytes: () => number): Awaitable<unknown> {
    const { req, res } = this.exchange;
    if (this.origin !== 'unread') return this.runHooks();
    const isSpent = (req as { _body?: boolean })._body || req.readableEnded;
    if (!isBlank(req.body) || (isSpent && hasBody(req))) this.origin = 'foreign';
    else if (!hasBody(req)) this.origin = 'empty';
    else if (!this.isReadable) return undefined;
    else return readBytes(req, res, bodyBytes()).then((bytes) => this.receive(bytes));
    if (this.origin === 'foreign') checkDepth(req.body, this.limits);
    // As express.json() has it.
    else if (req.headers['content-length'] === '0' && this.isReadable) req.body ??= {};
    return this.runHooks();
  }

  /** Whether the body is JSON that `express.json()` would refuse, though a route may ask for it. */
  get isScalar(): boolean {
    const { body } = this.exchange.req;
    return this.origin === 'ours' && body === this.content?.value && (typeof body !== 'object' || body === null);
  }

  /** Why a scalar body is refused. */
  get scalarRefusal(): Refusal {
    const value = this.content?.value;
    return new Refusal(typeof value === 'string' && holdsJson(value) ? 'json.twice' : 'json.top');
  }

  /** The body as a route binds it. Throws if its Content-Type is to blame. */
  forBinding(): { parsed: Parsed | Refusal; fromText: boolean } {
    const { body, headers } = this.exchange.req;
    const contentType = headers['content-type'];
    const media = mediaOf(contentType);
    if (this.origin === 'unread')
      throw new Refusal(contentType ? 'contentType' : 'contentType.missing', { sent: quote(contentType) }, 415);
    if (this.origin === 'empty' && !this.content && isBlank(body))
      return { parsed: new Refusal('required.body'), fromText: false };

    let content: Content =
      this.content && body === this.content.value ? this.content : { value: body, digits: this.content?.digits };
    if (this.origin === 'foreign') content = this.takeOver(body, contentType);
    if (content.isMislabelled) throw new Refusal('contentType.json', {}, 415);
    const fromText = media === 'form' || media === 'multipart';
    return { parsed: fromText ? { value: nestKeys(content.value, this.limits, 'formKeys') } : content, fromText };
  }

  /** `express.raw()` leaves the parsing to us, and `express.urlencoded()` takes JSON for one long key. */
  private takeOver(body: unknown, contentType: string | undefined): Content {
    if (Buffer.isBuffer(body) && this.isReadable) return parseContent(body, contentType, this.limits);
    const isForm = mediaOf(contentType) === 'form' && isPlainObject(body);
    return { value: body, isMislabelled: isForm && Object.keys(body).some(looksLikeJson) };
  }

  private get limits(): Limits {
    return this.exchange.mount.settings.limits;
  }

  private get isReadable(): boolean {
    const media = mediaOf(this.exchange.req.headers['content-type']);
    return media === 'json' || media === 'form';
  }

  private receive(bytes: Buffer): Awaitable<unknown> {
    this.origin = bytes.length > 0 ? 'ours' : 'empty';
    this.bytes = bytes;
    this.size = bytes.length;
    this.exchange.req.body = {};
    return this.runHooks();
  }

  /** Runs the hooks of the advice that has not yet seen the body. */
  private runHooks(): Awaitable<unknown> {
    const { req, advices } = this.exchange;
    this.failure = this.size > this.limits.bodyBytes ? tooLarge(this.limits.bodyBytes) : undefined;
    if (this.failure) return undefined;
    const fresh = advices.filter((advice) => !this.served.has(advice));
    for (const advice of fresh) this.served.add(advice);
    if (this.origin === 'foreign') return this.afterRead(fresh);
    if (this.origin === 'empty')
      return METHODS_WITH_BODY.includes(req.method) && !this.content ? this.fillIn(fresh) : undefined;

    const hooks = linksOf(fresh, 'beforeBodyRead').flatMap((link) => [link, toBuffer]);
    return andThen(runChain(hooks, this.bytes, this.exchange.context), ({ value: bytes }) => {
      if (this.content && bytes === this.bytes) {
        // The same body is parsed again only to hold it to other limits.
        const isWithinLimits = sameLimits(this.limits, this.parsedUnder) || this.parse() !== undefined;
        return isWithinLimits ? this.afterRead(fresh) : undefined;
      }
      this.bytes = bytes as Buffer;
      this.content = undefined;
      const content = this.parse();
      if (!content) return undefined;
      if (content.value === undefined) {
        this.origin = 'empty';
        return this.fillIn(advices);
      }
      this.content = content;
      req.body = content.value;
      return this.afterRead(advices);
    });
  }

  private parse(): Content | undefined {
    try {
      const content = parseContent(this.bytes, this.exchange.req.headers['content-type'], this.limits);
      this.parsedUnder = this.limits;
      return content;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.failure = error;
      return undefined;
    }
  }

  private afterRead(advices: readonly Advice[]): Awaitable<unknown> {
    const { req } = this.exchange;
    const links = linksOf(advices, 'afterBodyRead');
    if (links.length === 0) return undefined;
    return andThen(runChain(links, req.body, this.exchange.context), ({ value }) => {
      req.body = value;
    });
  }

  private fillIn(advices: readonly Advice[]): Awaitable<unknown> {
    return andThen(runChain(linksOf(advices, 'handleEmptyBody'), undefined, this.exchange.context), ({ value }) => {
      if (value === undefined) return;
      this.content = { value };
      this.exchange.req.body = value;
    });
  }
}

const toBuffer: Link = (bytes) => {
  if (Buffer.isBuffer(bytes)) return bytes;
  if (typeof bytes === 'string' || bytes instanceof Uint8Array) return Buffer.from(bytes);
  throw new TypeError('beforeBodyRead must return a Buffer, a string or undefined; use afterBodyRead for parsed data');
};

function sameLimits(now: Limits, before: Limits | undefined): boolean {
  return now.depth === before?.depth && now.numberDigits === before.numberDigits && now.formKeys === before.formKeys;
}
